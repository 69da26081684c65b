import { COMMON_CLASSES, PLATFORM_CLASSES } from '../resolution/built-in-names.js';
import { isBuiltInClass, isBuiltInModule } from '../resolution/built-ins.js';
import { isInstalled } from '../resolution/packages.js';
import type { Export, Module } from '../syntax/module.js';
import type { ClassDeclaration, Declaration, Reference, Scope, TypeDeclaration, Variable } from '../syntax/scope.js';
import type { Path } from '../syntax/tree.js';
import { starsByName } from './barrels.js';
import type { Project, Target } from './project.js';

/** One import or re-export on the way from a name to its declaration. */
export interface Hop {
  readonly importer: Module;
  readonly specifier: string;
  /** `undefined` for a module of the runtime's or a `declare module`, and for one that was not found. */
  readonly target: Target | undefined;
  /** The name, as the target exports it. Empty for the whole of a module that says `export =`. */
  readonly path: Path;
  /** Whether the target exports it as a value. */
  readonly exportsValue: boolean;
}

export type Meaning =
  | { readonly kind: 'declared'; readonly declaration: ClassDeclaration | Variable; readonly place: Place }
  | { readonly kind: 'built-in'; readonly mayBeAbsent?: boolean }
  | (TypeDeclaration & { readonly name: string; readonly place: Place })
  | { readonly kind: 'other' }
  | { readonly kind: 'unknown'; readonly why: string; readonly fix: string };

export interface Found {
  readonly meaning: Meaning;
  /** From the name as written to the declaration. */
  readonly hops: readonly Hop[];
  /** Whether the name as written is a value: no `import type` or `export type` lies on the way. */
  readonly isValue: boolean;
  /** The namespace to reach it through, if another block of that namespace declares it. */
  readonly namespace?: string | undefined;
}

export interface Place {
  readonly module: Module;
  readonly scope: Scope;
}

const OTHER: Found = { meaning: { kind: 'other' }, hops: [], isValue: true };
const BUILT_IN: Found = { ...OTHER, meaning: { kind: 'built-in' } };
const PLATFORM: Found = { ...OTHER, meaning: { kind: 'built-in', mayBeAbsent: true } };
const unknown = (why: string, fix = 'Correct the import.'): Found => ({
  ...OTHER,
  meaning: { kind: 'unknown', why, fix },
});

/** Follows names to their declarations, for the sake of one file. It needs syntax alone, and no type checker. */
export class Lookup {
  /** Every file that an answer depended on. */
  readonly consulted = new Set<string>();
  /** The files of a cycle, if an answer depended on them all. Every file in the cycle gets the same set. */
  cycle: ReadonlySet<string> | undefined;
  private readonly targets = new Map<string, Target | undefined>();
  private readonly underway = new Set<string>();

  constructor(readonly project: Project) {}

  find(place: Place, { path, from }: Reference): Found {
    if (from !== undefined) return asType(this.imported(place.module, from, path) ?? missing(from, path));
    const scope = place.scope.ownerOf(path[0]!);
    if (!scope) return this.global(place.module, path[0] === 'globalThis' ? path.slice(1) : path);
    const { namespace, ...found } = this.member({ module: place.module, scope }, path) ?? OTHER;
    // Not every compiler knows that blocks share their names, so the namespace is named unless something hides it.
    return namespace && place.scope.ownerOf(namespace) === scope.parent ? { ...found, namespace } : found;
  }

  /** What the `.d.ts` file that was built from a hop's target says of its name. It shows the types that tsc inferred. */
  asBuilt({ target, path }: Hop): Meaning | undefined {
    const file = target && this.project.resolver.declarationsOf(target.module.file);
    const module = file === undefined ? undefined : this.project.read(file);
    return module && this.exported(module, path)?.meaning;
  }

  /** The name under which Keelson exports what a reference means, if it does. */
  keelsonName(place: Place, reference: Reference): string | undefined {
    // A direct import is the usual case, and needs no look into Keelson's own files.
    const [name, ...rest] = reference.path;
    const [direct] = (reference.from === undefined && place.scope.ownerOf(name!)?.names.get(name!)) || [];
    const named = (path: Path): string => path.join('.').replace(/^default\./, '');
    if (direct?.kind === 'import' && direct.specifier === 'keelson') return named([...direct.path, ...rest]);
    const { hops, meaning } = this.find(place, reference);
    const hop = hops.find(({ specifier }) => specifier === 'keelson');
    return hop ? named(hop.path) : this.pastCopy(meaning, (place, original) => this.keelsonName(place, original));
  }

  /** For a `const Copy = Original`, what a search gives for the original. */
  pastCopy<T>(meaning: Meaning, search: (place: Place, original: Reference) => T): T | undefined {
    if (meaning.kind !== 'declared' || meaning.declaration.kind !== 'variable') return undefined;
    const { copies: path, end } = meaning.declaration;
    return path && this.once(`${meaning.place.module.file}\0${end}`, () => search(meaning.place, { path }));
  }

  private member({ module, scope: owner }: Place, [name, ...rest]: Path): Found | undefined {
    const candidates = owner.holdersOf(name!).flatMap((scope) =>
      scope.names.get(name!)!.map((declaration) => {
        const found = this.declared({ module, scope }, name!, declaration, rest);
        return found && { ...found, namespace: scope === owner ? undefined : owner.namespace!.name };
      }),
    );
    return best(candidates);
  }

  /** `Object` and `Function` fit nearly everything, so they name nothing, and are in no table. */
  private global(user: Module, path: Path): Found {
    const name = path.join('.');
    if (COMMON_CLASSES.has(name)) return BUILT_IN;
    if (/^(Object|Function|)$/.test(name)) return OTHER;
    const declared = this.project.globalsOf(user.file, path[0]!).flatMap((module) => {
      this.consulted.add(module.file);
      return this.member({ module, scope: module.scope }, path)?.meaning ?? [];
    });
    const isClass = (one: Meaning): boolean =>
      one.kind === 'declared' && (one.declaration.kind === 'class' || !!one.declaration.isConstructor);
    if (declared.some(isClass)) return PLATFORM;
    if (!PLATFORM_CLASSES.has(name)) return OTHER;
    // A project for the server may have a `Comment` or a `Location` of its own.
    const isOwn = declared.some((one) => one.kind === 'type' && !isInstalled(one.place.module.file));
    return isOwn && !this.project.resolver.tsconfigs.of(user.file)?.hasBrowserTypes ? OTHER : PLATFORM;
  }

  private declared(place: Place, name: string, declaration: Declaration, rest: Path): Found | undefined {
    switch (declaration.kind) {
      case 'class':
      case 'variable':
        return rest.length > 0 ? OTHER : { ...OTHER, meaning: { kind: 'declared', declaration, place } };
      case 'type':
        return rest.length > 0 ? OTHER : { ...OTHER, meaning: { ...declaration, name, place } };
      case 'namespace':
        return rest.length > 0 ? this.member({ ...place, scope: declaration.scope }, rest) : OTHER;
      case 'alias': {
        const path = [...declaration.path, ...rest];
        return this.once(`${place.module.file}\0=${declaration.path.join()}`, () => this.find(place, { path }));
      }
      case 'import': {
        const path = [...declaration.path, ...rest];
        const found = this.imported(place.module, declaration.specifier, path) ?? missing(declaration.specifier, path);
        return declaration.isType ? asType(found) : found;
      }
      case 'other':
        return OTHER;
    }
  }

  /** `undefined` if the module has no such export. */
  private imported(importer: Module, specifier: string, path: Path): Found | undefined {
    const hop = (found: Found | undefined, target?: Target): Found | undefined =>
      found && { ...found, hops: [{ importer, specifier, target, path, exportsValue: found.isValue }, ...found.hops] };
    if (isBuiltInModule(specifier)) return hop(isBuiltInClass(specifier, path) ? BUILT_IN : OTHER);

    const target = this.follow(importer, specifier);
    if (target?.module.error) return hop(unknown(`the module '${specifier}' has a syntax error`), target);
    const own = target && this.once(`${target.module.file}\0${path.join()}`, () => this.exported(target.module, path));
    // What is declared for a package of plain JavaScript outranks its code.
    const isUntyped = target && isInstalled(target.module.file) && /\.[cm]?js$/.test(target.module.file);
    if (target && (own ? !isUntyped : specifier.startsWith('.'))) return hop(own, target);

    let exists = target !== undefined;
    for (const blocks of this.project.blocksOf(importer.file, specifier)) {
      exists ||= blocks.length > 0;
      for (const { file } of blocks) this.consulted.add(file);
      const search = (): Found | undefined => best(blocks.map((block) => this.exported(block, path)));
      const found = this.once(`${specifier}\0${path.join()}`, search);
      if (found) return hop(found);
    }
    if (exists) return hop(own, target);
    const problem = this.project.resolver.problemOf(importer.file);
    const why = `the module '${specifier}' was not found`;
    return hop(problem ? unknown(`${why}, since ${problem}`, 'Correct that file.') : unknown(why));
  }

  private exported(module: Module, path: Path): Found | undefined {
    // A whole module is a type only where it says `export =`.
    const [name = 'default', ...rest] = path;
    const place = { module, scope: module.scope };
    if (module.assigned) {
      return this.find(place, { path: [...module.assigned, ...(name === 'default' ? [] : [name]), ...rest] });
    }
    const through = ({ from, isType }: Omit<Export, 'path'>, inner: Path): Found | undefined => {
      const found = from === undefined ? this.member(place, inner) : this.imported(module, from, inner);
      return found && isType ? asType(found) : found;
    };
    const entry = module.exports.get(name);
    if (entry) return through(entry, [...entry.path, ...rest]);
    // A declared module with no default export stands for its own default, as CommonJS does.
    if (name === 'default') return module.scope.isAmbient && rest.length > 0 ? this.exported(module, rest) : undefined;
    if (module.stars.length === 0) return undefined;

    const index = starsByName(this.project, module);
    const hinted = best((index.get(name) ?? []).map((star) => through(star, path)));
    if (hinted && hinted.meaning.kind !== 'unknown') return hinted;
    const answers = module.stars.map((star) => through(star, path));
    index.set(
      name,
      module.stars.filter((_, at) => answers[at]),
    );
    return best(answers);
  }

  private follow(importer: Module, specifier: string): Target | undefined {
    const id = `${importer.file}\0${specifier}`;
    if (!this.targets.has(id)) this.targets.set(id, this.project.follow(importer.file, specifier));
    const target = this.targets.get(id);
    if (target) this.consulted.add(target.module.file);
    return target;
  }

  /** Barrels may export each other. A search that meets itself has found nothing that way. */
  private once<T>(id: string, search: () => T): T | undefined {
    if (this.underway.has(id)) return undefined;
    this.underway.add(id);
    const result = search();
    this.underway.delete(id);
    return result;
  }
}

const RANK: Meaning['kind'][] = ['declared', 'built-in', 'type', 'other', 'unknown'];

/** One name may be an interface and a constant at once. The value is what counts. */
function best(candidates: (Found | undefined)[]): Found | undefined {
  const rank = ({ meaning }: Found): number => RANK.indexOf(meaning.kind);
  return candidates.filter((found) => found !== undefined).sort((one, other) => rank(one) - rank(other))[0];
}

function asType(found: Found): Found {
  return { ...found, isValue: false };
}

function missing(specifier: string, path: Path): Found {
  return unknown(`the module '${specifier}' shows no export named ${path[0] ?? 'default'}`);
}
