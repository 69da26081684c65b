import type { Class, ClassElement, ParamPattern, TSType } from 'oxc-parser';
import { type Path, pathOf } from './tree.js';

/** A name in the type of something that is decorated. */
export interface EmittedType {
  readonly path: Path;
  readonly at: number;
  /** Where the body of its class starts. */
  readonly owner: number;
  /** With `strictNullChecks`, a compiler emits `Object` for such a type, and does not use the name. */
  readonly isNullable: boolean;
}

/** The names that a compiler puts into a class's metadata. */
export function emittedTypesOf(node: Class): EmittedType[] {
  return node.body.body
    .flatMap((member) => annotationsOf(member, node))
    .flatMap((annotation) => {
      const type = (annotation as { typeAnnotation: TSType } | null | undefined)?.typeAnnotation;
      const choices = type?.type === 'TSUnionType' ? type.types : type ? [type] : [];
      const [only, other] = choices.filter(({ type }) => type !== 'TSNullKeyword' && type !== 'TSUndefinedKeyword');
      const path = only?.type === 'TSTypeReference' && !other && pathOf(only.typeName);
      return path ? [{ path, at: only.start, owner: node.body.start, isNullable: choices.length > 1 }] : [];
    });
}

function annotationsOf(member: ClassElement, owner: Class): unknown[] {
  if (member.type === 'StaticBlock' || member.type === 'TSIndexSignature') return [];
  if (!('kind' in member)) return member.decorators.length > 0 ? [member.typeAnnotation] : [];
  const { params, returnType, body } = member.value;
  const decorated = [member.kind === 'constructor' ? owner : member, ...params];
  return body && decorated.some(({ decorators }) => decorators?.length)
    ? [...params.map(annotationOf), returnType]
    : [];
}

function annotationOf(parameter: ParamPattern): unknown {
  const whole = parameter.type === 'TSParameterProperty' ? parameter.parameter : parameter;
  return (whole.type === 'AssignmentPattern' ? whole.left : whole).typeAnnotation;
}
