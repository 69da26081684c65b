import { createRequire, isBuiltin } from 'node:module';
import type { Module } from '../syntax/module.js';
import type { ClassDeclaration, Declaration, Reference, Scope, TypeDeclaration, Variable } from '../syntax/scope.js';
import type { Path } from '../syntax/tree.js';
import type { Project } from './project.js';

/** One import or re-export on the way from a name to its declaration. */
export interface Hop {
  readonly importer: Module;
  readonly specifier: string;
  /** `undefined` for a module of Node's, and for one that was not found. */
  readonly target: Module | undefined;
  /** The name, as the target exports it. */
  readonly path: Path;
  /** Whether the target exports it as a value. */
  readonly exportsValue: boolean;
}

export type Meaning =
  | { readonly kind: 'declared'; readonly declaration: ClassDeclaration | Variable; readonly place: Place }
  | { readonly kind: 'built-in' }
  | (TypeDeclaration & { readonly name: string; readonly place: Place })
  | { readonly kind: 'other' }
  | { readonly kind: 'unknown'; readonly why: string };

export interface Found {
  readonly meaning: Meaning;
  /** From the name as written to the declaration. */
  readonly hops: readonly Hop[];
  /** Whether the name as written is a value: no `import type` or `export type` lies on the way. */
  readonly isValue: boolean;
}

export interface Place {
  readonly module: Module;
  readonly scope: Scope;
}

const OTHER: Found = { meaning: { kind: 'other' }, hops: [], isValue: true };
const BUILT_IN: Found = { ...OTHER, meaning: { kind: 'built-in' } };
const unknown = (why: string): Found => ({ ...OTHER, meaning: { kind: 'unknown', why } });

/** Follows names to their declarations, for the sake of one file. It needs syntax alone, and no type checker. */
export class Lookup {
  /** Every file that an answer depended on. */
  readonly consulted = new Set<string>();
  private readonly targets = new Map<string, Module | undefined>();
  private readonly underway = new Set<string>();

  constructor(readonly project: Project) {}

  find(place: Place, { path, from }: Reference): Found {
    if (from !== undefined) return asType(this.imported(place.module, from, path) ?? missing(from, path));
    const scope = place.scope.ownerOf(path[0]!);
    if (scope) return this.member({ module: place.module, scope }, path) ?? OTHER;
    // `Object` and `Function` fit nearly everything, so they name nothing.
    return /^(Object|Function)$/.test(path[0]!) ? OTHER : builtIn(globalThis, path);
  }

  /** The name under which Keelson exports what a reference means, if it does. */
  keelsonName(place: Place, reference: Reference): string | undefined {
    // A direct import is the usual case, and needs no look into Keelson's own files.
    const [name, ...rest] = reference.path;
    const [direct] = (reference.from === undefined && place.scope.ownerOf(name!)?.names.get(name!)) || [];
    if (direct?.kind === 'import' && direct.specifier === 'keelson') return [...direct.path, ...rest].join('.');
    const { hops } = this.find(place, reference);
    return hops.find(({ specifier }) => specifier === 'keelson')?.path.join('.');
  }

  private member(place: Place, [name, ...rest]: Path): Found | undefined {
    const declarations = place.scope.names.get(name!) ?? [];
    return best(declarations.map((declaration) => this.declared(place, name!, declaration, rest)));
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
  private imported(importer: Module, specifier: string, name: Path): Found | undefined {
    // A whole module is a type only where it says `export =`.
    const path = name.length > 0 ? name : ['default'];
    const target = isBuiltin(specifier) ? undefined : this.follow(importer, specifier);
    let found: Found | undefined;
    if (isBuiltin(specifier)) found = builtInModule(specifier, path);
    else if (!target) found = unknown(`the module '${specifier}' was not found`);
    else if (target.error) found = unknown(`the module '${specifier}' has a syntax error`);
    else found = this.once(`${target.file}\0${path.join()}`, () => this.exported(target, path));
    if (!found) return undefined;
    return { ...found, hops: [{ importer, specifier, target, path, exportsValue: found.isValue }, ...found.hops] };
  }

  private exported(module: Module, [name, ...rest]: Path): Found | undefined {
    const place = { module, scope: module.scope };
    if (module.assigned) {
      return this.find(place, { path: [...module.assigned, ...(name === 'default' ? [] : [name!]), ...rest] });
    }
    const entry = module.exports.get(name!);
    const entries = entry
      ? [{ ...entry, path: [...entry.path, ...rest] }]
      : module.stars.filter(() => name !== 'default').map((star) => ({ ...star, path: [name!, ...rest] }));
    return best(
      entries.map(({ from, path, isType }) => {
        const found = from === undefined ? this.member(place, path) : this.imported(module, from, path);
        return found && isType ? asType(found) : found;
      }),
    );
  }

  private follow(importer: Module, specifier: string): Module | undefined {
    const id = `${importer.file}\0${specifier}`;
    if (!this.targets.has(id)) this.targets.set(id, this.project.follow(importer.file, specifier));
    const target = this.targets.get(id);
    if (target) this.consulted.add(target.file);
    return target;
  }

  /** Barrels may export each other. A search that meets itself has found nothing that way. */
  once<T>(id: string, search: () => T): T | undefined {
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

/** The runtime's own classes have no source to read, but this process has them too. */
function builtIn(root: unknown, path: Path): Found {
  const value = path.reduce((owner, name) => (owner as Record<string, unknown> | undefined)?.[name], root);
  return typeof value === 'function' && value.prototype ? BUILT_IN : OTHER;
}

function builtInModule(specifier: string, path: Path): Found {
  return builtIn(createRequire(import.meta.url)(specifier), path[0] === 'default' ? path.slice(1) : path);
}
