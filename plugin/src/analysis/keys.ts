import type { ParameterSyntax } from '../syntax/classes.js';
import type { Reference } from '../syntax/scope.js';
import type { Hop, Lookup, Meaning, Place } from './lookup.js';

/** The class or token that a parameter's type stands for. */
export interface Key {
  readonly kind: 'key';
  readonly reference: Reference;
  readonly meaning: Meaning;
  /** The class or token itself, if the name is of a copy. */
  readonly source: Meaning;
  readonly isAbstract: boolean;
  /** Whether the name as written is a value. If not, one of the routes must be imported. */
  readonly isValue: boolean;
  /** Imports that would give the value, the one nearest the declaration last. */
  readonly routes: readonly Hop[];
}

export interface NoKey {
  readonly kind: 'none';
  /** Why, and what to do. */
  readonly why: string;
  readonly fix: string;
  /** `plain` for a type such as `string`. `withheld` if it is a class or a token, `unknown` if it may be. */
  readonly cause: 'plain' | 'withheld' | 'unknown';
}

/** What Keelson exports that makes a key, and the types of what those make. */
const KEY_ORIGINS = new Set(['token', 'configured', 'named', 'Token', 'Key']);

const NAME_ONE = 'Name a key in a list or with @inject(Key).';

function none(cause: NoKey['cause'], why: string, fix = NAME_ONE): NoKey {
  return { kind: 'none', cause, why, fix };
}

export function keyOf(lookup: Lookup, place: Place, { type, reference, isGeneric }: ParameterSyntax): Key | NoKey {
  if (type === undefined) return none('plain', 'it has no type');
  if (!reference) return none('plain', `${type} is not a class or a token`);
  const name = reference.path.join('.');
  const found = lookup.find(place, reference);
  const { meaning, isValue } = found;
  if (meaning.kind === 'unknown') return none('unknown', meaning.why, `Correct the import. ${NAME_ONE}`);

  const source = sourceOf(lookup, meaning);
  if (isGeneric) {
    const why = `${type} is generic, and every ${name}<…> would share one key`;
    return none(source?.kind === 'declared' ? 'withheld' : 'plain', why);
  }
  if (!source) return whyNoKey(lookup, name, meaning);

  const routes = found.hops.filter((hop) => isRoute(lookup, place, hop));
  if (!isValue && routes.length === 0) return none('withheld', `${name} is exported only as a type`);
  const isAbstract = source.kind === 'declared' && source.declaration.kind === 'class' && source.declaration.isAbstract;
  return { kind: 'key', reference, meaning, source, isAbstract, isValue, routes };
}

/** Tells a type that is plainly no key from one that looks meant as a key, which deserves a warning even if optional. */
function whyNoKey(lookup: Lookup, name: string, meaning: Meaning): NoKey {
  const own = name.split('.').at(-1);
  if (meaning.kind === 'declared' && meaning.declaration.kind === 'variable' && meaning.declaration.typeArgument) {
    const why = `the constant ${name} is not made by token(), configured() or named()`;
    return none('withheld', why, `If it is a token, declare it as \`const ${own}: Token<${own}>\`. ${NAME_ONE}`);
  }
  if (meaning.kind === 'type') {
    const { equals, place } = meaning;
    if (equals && sourceOf(lookup, lookup.find(place, equals).meaning)?.kind === 'declared') {
      return none('withheld', `${name} is an alias of ${equals.path.join('.')}, and has no token of its own`);
    }
    for (const [other, declarations] of place.scope.names) {
      const isForType = declarations.some(
        (one) => one.kind === 'variable' && one.typeArgument?.path.join() === meaning.name,
      );
      if (!isForType || !sourceOf(lookup, lookup.find(place, { path: [other] }).meaning)) continue;
      const fix = `Rename the token ${meaning.name}, or name it in a list or with @inject(${other}).`;
      return none('withheld', `the token of ${name} has another name, ${other}`, fix);
    }
  }
  const fix = `Declare \`const ${own} = token<${own}>('${own}')\` beside the type, or name a key in a list or with @inject(Key).`;
  return none('plain', `${name} is not a class, and has no token of the same name`, fix);
}

/** The class or token itself, past any `const Copy = Original`. `undefined` if the name means neither. */
function sourceOf(lookup: Lookup, meaning: Meaning): Meaning | undefined {
  if (meaning.kind !== 'declared') return meaning.kind === 'built-in' ? meaning : undefined;
  const { declaration, place } = meaning;
  if (declaration.kind === 'class') return meaning;
  if (declaration.origins.some((origin) => KEY_ORIGINS.has(lookup.keelsonName(place, origin) ?? ''))) return meaning;
  const { copies: path, end } = declaration;
  return (
    path && lookup.once(`${place.module.file}\0${end}`, () => sourceOf(lookup, lookup.find(place, { path }).meaning))
  );
}

/** Another package is entered only by the door that this one uses, or its class could be loaded twice. */
function isRoute({ project }: Lookup, { module }: Place, { importer, specifier, target, exportsValue }: Hop): boolean {
  return (
    exportsValue &&
    project.areSiblings(module.file, importer.file) &&
    (!target || project.hasCode(importer.file, specifier, target))
  );
}
