import type { TSType } from 'oxc-parser';
import { pathOf } from './tree.js';

/** The members of a union, or else the type itself. `Readonly<T>` takes the same values as `T`, and counts as that. */
export function choicesOf(type: TSType): TSType[] {
  if (type.type === 'TSUnionType') return type.types.flatMap(choicesOf);
  const isReadonly = type.type === 'TSTypeReference' && pathOf(type.typeName)?.join() === 'Readonly';
  return isReadonly && type.typeArguments ? type.typeArguments.params.flatMap(choicesOf) : [type];
}

/** What is left of a type without `null` and `undefined`, if that is one type. */
export function soleChoiceOf(type: TSType): TSType | undefined {
  const choices = choicesOf(type).filter(({ type }) => type !== 'TSNullKeyword' && type !== 'TSUndefinedKeyword');
  return choices.length === 1 ? choices[0] : undefined;
}
