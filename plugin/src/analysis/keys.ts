import type { ParameterSyntax } from '../syntax/classes.js';
import type { Reference, Variable } from '../syntax/scope.js';
import type { Hop, Lookup, Meaning, Place } from './lookup.js';
import { isInstalled } from './project.js';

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

export function keyOf(lookup: Lookup, place: Place, parameter: ParameterSyntax): Key | NoKey {
  const { type, reference, typeArguments } = parameter;
  if (type === undefined) return none('plain', 'it has no type');
  if (!reference) return none('plain', `${type} is not a class or a token`);
  const name = reference.path.join('.');
  const found = lookup.find(place, reference);
  const { meaning, isValue } = found;
  if (meaning.kind === 'unknown') return none('unknown', meaning.why, `Correct the import. ${NAME_ONE}`);

  const source = sourceOf(lookup, meaning);
  const wrapped = meaning.kind === 'type' && meaning.wraps !== undefined ? typeArguments[meaning.wraps] : undefined;
  if (wrapped) {
    const inner = wrapped.path.join('.');
    const key = keyOf(lookup, place, { ...parameter, reference: wrapped, typeArguments: [] });
    const isPlain = key.kind === 'none' ? key.cause === 'plain' : key.source.kind === 'built-in';
    const fix = `Write the type out, as in \`${inner} | null\`. ${NAME_ONE}`;
    if (!isPlain) return none('withheld', `the alias ${name} hides ${inner}`, fix);
  }
  if (typeArguments.length > 0) {
    const why = `${type} is generic, and every ${name}<…> would share one key`;
    return none(source?.kind === 'declared' ? 'withheld' : 'plain', why);
  }
  if (!source) return whyNoKey(lookup, place, name, meaning, parameter);

  const routes = found.hops.filter((hop) => isRoute(lookup, place, hop));
  if (!isValue && routes.length === 0) return none('withheld', `${name} is exported only as a type`);
  const isAbstract = source.kind === 'declared' && source.declaration.kind === 'class' && source.declaration.isAbstract;
  return { kind: 'key', reference, meaning, source, isAbstract, isValue, routes };
}

/** Tells a type that is plainly no key from one that looks meant as a key, which deserves a warning even if optional. */
function whyNoKey(lookup: Lookup, user: Place, name: string, meaning: Meaning, { hasDefault }: ParameterSyntax): NoKey {
  const own = name.split('.').at(-1);
  if (meaning.kind === 'declared' && meaning.declaration.kind === 'variable') {
    const { declaration, place } = meaning;
    const why = `the constant ${name} is not made by token(), configured() or named()`;
    if (declaration.typeArgument) {
      return none('withheld', why, `If it is a token, declare it as \`const ${own}: Token<${own}>\`. ${NAME_ONE}`);
    }
    if (isSymbolOrClass(declaration, place)) {
      return none('withheld', why, `Name it in a list or with @inject(${name}).`);
    }
  }
  if (meaning.kind === 'type') {
    const { equals, place } = meaning;
    if (equals && sourceOf(lookup, lookup.find(place, equals).meaning)?.kind === 'declared') {
      return none('withheld', `${name} is an alias of ${equals.path.join('.')}, and has no token of its own`);
    }
    const other = tokenFor(lookup, meaning, place) ?? tokenFor(lookup, meaning, { ...user, scope: user.module.scope });
    if (other !== undefined) {
      const fix = `Name it in a list or with @inject(${other}), or rename it ${meaning.name} and declare it beside the type.`;
      return none('withheld', `the token of ${name} has another name, ${other}`, fix);
    }
  }
  const isService = meaning.kind === 'type' && meaning.isService && !isInstalled(meaning.place.module.file);
  const fix = `Declare \`const ${own} = token<${own}>('${own}')\` beside the type, or name a key in a list or with @inject(Key).`;
  return none(
    isService && !hasDefault ? 'withheld' : 'plain',
    `${name} is not a class, and has no token of the same name`,
    fix,
  );
}

/** Whether a constant is a symbol, or a class that a mixin made, which the `InstanceType` of the same name shows. */
function isSymbolOrClass(constant: Variable, { scope }: Place): boolean {
  const namesakes = [...scope.names.values()].find((all) => all.includes(constant)) ?? [];
  return (
    constant.origins.some(({ path }) => path[0] === 'Symbol') ||
    namesakes.some((one) => one.kind === 'type' && one.equals?.path.join() === 'InstanceType')
  );
}

/** The name of a token for a type, among those that a scope declares or imports. */
function tokenFor(lookup: Lookup, type: Meaning & { kind: 'type' }, place: Place): string | undefined {
  return [...place.scope.names].find(([name, [first]]) => {
    // Packages are not read for this: their tokens are seldom for the project's types.
    const file =
      first?.kind === 'import' ? lookup.project.locate(place.module.file, first.specifier) : place.module.file;
    if (file === undefined || (isInstalled(file) && first?.kind === 'import')) return false;
    const token = sourceOf(lookup, lookup.find(place, { path: [name] }).meaning);
    if (token?.kind !== 'declared' || token.declaration.kind !== 'variable') return false;
    const { typeArgument } = token.declaration;
    const meant = typeArgument && lookup.find(token.place, typeArgument).meaning;
    return meant?.kind === 'type' && meant.name === type.name && meant.place.module.file === type.place.module.file;
  })?.[0];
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
