import { isInstalled } from '../resolution/packages.js';
import type { ParameterSyntax } from '../syntax/classes.js';
import { type Module, isDeclarationFile } from '../syntax/module.js';
import type { Reference, Variable } from '../syntax/scope.js';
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
  /** Whether the name as written cannot become a value, since Node would not find that export. */
  readonly isHidden: boolean;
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
  const { meaning, hops, namespace } = found;
  if (meaning.kind === 'unknown') return none('unknown', meaning.why, `${meaning.fix} ${NAME_ONE}`);

  const built = (): Meaning | undefined =>
    hops.some(({ target }) => target?.isBuilt) ? lookup.asBuilt(hops.at(-1)!) : undefined;
  const source = sourceOf(lookup, meaning) ?? sourceOf(lookup, built());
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

  const open = routesAmong(lookup, place, hops);
  const hidden = open.find((hop) => isHiddenByNode(lookup, place, hop));
  const routes = hidden ? [{ ...hidden, path: ['default', ...hidden.path] }] : open;
  const isValue = found.isValue && !hidden;
  if (!isValue && routes.length === 0) return none('withheld', `${name} is exported only as a type`);
  const isAbstract = source.kind === 'declared' && source.declaration.kind === 'class' && source.declaration.isAbstract;
  const qualified = namespace === undefined ? reference : { path: [namespace, ...reference.path] };
  return { kind: 'key', reference: qualified, meaning, source, isAbstract, isValue, isHidden: !!hidden, routes };
}

/** An expression for a key whose name is a value. Where a global class is absent, its name stands in for it. */
export function nameOf({ reference: { path }, meaning }: Key): string {
  const name = path.join('.');
  if (meaning.kind !== 'built-in' || !meaning.mayBeAbsent) return name;
  return `typeof ${path.slice(0, path[0] === 'globalThis' ? 2 : 1).join('.')} === 'undefined' ? '${name}' : ${name}`;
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
    const other = tokenFor(lookup, meaning, user.module);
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

/** The name of a token for a type, among those that are declared beside it, or that its user's file declares or imports. */
function tokenFor(lookup: Lookup, type: Meaning & { kind: 'type' }, user: Module): string | undefined {
  function isItsToken(place: Place, name: string): boolean {
    const token = sourceOf(lookup, lookup.find(place, { path: [name] }).meaning);
    if (token?.kind !== 'declared' || token.declaration.kind !== 'variable') return false;
    const { typeArgument } = token.declaration;
    const meant = typeArgument && lookup.find(token.place, typeArgument).meaning;
    return meant?.kind === 'type' && meant.name === type.name && meant.place.module.file === type.place.module.file;
  }
  for (const [name, [first]] of type.place.scope.names) {
    // A file of types may be huge, and is asked about each of them.
    const namesIt = first?.kind === 'variable' && first.typeArgument?.path.at(-1) === type.name;
    if (namesIt && isItsToken(type.place, name)) return name;
  }
  for (const [name, [first]] of user.scope.names) {
    // Packages are not read for this: their tokens are seldom for the project's types.
    const file =
      first?.kind === 'import' ? lookup.project.resolver.resolve(user.file, first.specifier)?.file : user.file;
    if (file !== undefined && !isInstalled(file) && isItsToken({ module: user, scope: user.scope }, name)) return name;
  }
  return undefined;
}

/** The class or token itself, past any `const Copy = Original`. `undefined` if the name means neither. */
function sourceOf(lookup: Lookup, meaning: Meaning | undefined): Meaning | undefined {
  if (meaning?.kind !== 'declared') return meaning?.kind === 'built-in' ? meaning : undefined;
  const { declaration, place } = meaning;
  if (declaration.kind === 'class') return meaning;
  if (declaration.origins.some((origin) => KEY_ORIGINS.has(lookup.keelsonName(place, origin) ?? ''))) return meaning;
  return lookup.pastCopy(meaning, (place, original) => sourceOf(lookup, lookup.find(place, original).meaning));
}

/** Another package, or built output, is entered only by the door that this one uses, or its class could load twice. */
function routesAmong({ project: { resolver } }: Lookup, { module }: Place, hops: readonly Hop[]): Hop[] {
  const door = hops.findIndex(({ target }) => !target || target.isBuilt);
  return hops
    .slice(0, door < 0 ? undefined : door + 1)
    .filter(
      ({ importer, specifier, target, exportsValue }) =>
        exportsValue &&
        resolver.packages.areSiblings(module.file, importer.file) &&
        (!target || !isDeclarationFile(target.module.file) || resolver.hasCode(importer.file, specifier)),
    );
}

/** Node finds a CommonJS package's exports by reading its text. The rest are only members of its default export. */
function isHiddenByNode({ project }: Lookup, { module }: Place, { specifier, target, path: [name] }: Hop): boolean {
  const isPackage = !specifier.startsWith('.') && (!target || isInstalled(target.module.file));
  return (
    isPackage &&
    name !== undefined &&
    module.importForm === 'import' &&
    project.resolver.hidesExport(module.file, specifier, name)
  );
}
