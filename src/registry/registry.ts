import type { Container } from '../container/container.js';
import { errorOf } from '../errors.js';
import { type Class, type Key, NONE, type Name, nameOf } from '../keys.js';
import { isInjected } from '../metadata/declarations.js';
import { isSuppliedToken } from '../metadata/token.js';
import type { Binding } from './binding.js';
import { type Hook, type HookEvent, Hooks, inOrder } from './hooks.js';
import { Lists } from './lists.js';

/** A contextual rule. It names a parameter or property by its name, its position or its key. */
export interface Rule {
  readonly need: Key | number;
  /** What the rule gives. */
  readonly binding: Binding;
  /** Where it gives an array of classes and dependencies: the array of their values. */
  readonly eachResolved?: Binding | undefined;
}

/** Stands between a key or tag and its binding. Deferred loading and test doubles are made of these. */
export interface Interceptor {
  /** Whether it makes the key count as bound. */
  readonly binds: boolean;
  /** It only stands in for a while, so `bindIf` and its kin look past it. */
  readonly isTemporary?: boolean;
  /** The keys and tags that it has promised to bind. */
  readonly promises?: readonly Key[];
  /** Its counterpart in a fork. */
  copy(container: Container): Interceptor;
  /** In a fork that is only inspected: makes what registrations it can without starting anything. */
  registerForInspection?(): void;
}

/** What one container registered. Every question is answered from it and from its parents'. */
export class Registry {
  readonly bindings = new Map<Key, Binding>();
  readonly rules = new Lists<Key, Rule>();
  /** The members of each tag: keys, or any other dependency. */
  readonly tags = new Lists<Key, unknown>();
  readonly interceptors = new Lists<Key, Interceptor>();
  /** The aliases that lead straight to each key. */
  readonly aliases = new Lists<Key, Key>();
  /** Methods that the container is going to call, so that inspection can check their parameters. */
  expectedCalls: (readonly [object, Name])[] = [];
  hooks: Hooks | undefined = undefined;
  /** While a deferred provider registers: the keys that it has bound. Any other key that is bound stays as it is. */
  deferredKeys: Set<Key> | undefined = undefined;

  constructor(
    public parent: Registry | undefined,
    readonly depth: number,
  ) {}

  binding(key: Key): Binding | undefined {
    return this.bindings.get(key) ?? this.parent?.binding(key);
  }

  bind(binding: Binding): void {
    if (this.aliases.size > 0) this.dropAlias(binding.key);
    binding.home = this;
    this.bindings.set(binding.key, binding);
    if (binding.source !== 'alias') return;
    this.aliases.add(binding.target as Key, binding.key);
    if (typeof binding.target === 'function') (this.hooks ??= new Hooks()).noteClass(binding.target);
  }

  unbind(key: Key): void {
    this.dropAlias(key);
    this.bindings.delete(key);
  }

  /** The key at the end of a chain of aliases. */
  canonical(key: Key): Key {
    let chain: Set<Key> | undefined;
    for (let binding = this.binding(key); binding?.source === 'alias'; binding = this.binding(key)) {
      (chain ??= new Set()).add(key);
      key = binding.target as Key;
      if (chain.has(key)) throw aliasLoop([...chain, key]);
    }
    return key;
  }

  /** A key, then each key that its binding forwards to. */
  chain(key: Key): Key[] {
    const keys: Key[] = [];
    for (key = this.canonical(key); !keys.includes(key);) {
      keys.push(key);
      const binding = this.binding(key);
      const forwards = binding?.source === 'forward' || (binding?.source === 'factory' && isInjected(binding.target));
      if (forwards) key = this.canonical(binding.target as Key);
    }
    return keys;
  }

  isBound(key: Key, forGood = false): boolean {
    return (
      this.binding(key) !== undefined ||
      this.all('interceptors', key).some(({ binds, isTemporary }) => binds && !(forGood && isTemporary))
    );
  }

  /** Whether each scope is to supply a key, even if an instance has since been put in its place. */
  declaresSupplied(key: Key): boolean {
    const own = this.bindings.get(key);
    const declared = own?.source === 'instance' ? own.hidden : own;
    if (declared !== undefined) return declared.source === 'supplied';
    return this.parent?.declaresSupplied(key) ?? isSuppliedToken(key);
  }

  /** The items that this registry and its parents hold for a key, the root's first. */
  all(kind: 'rules', key: Class): readonly Rule[];
  all(kind: 'aliases', key: Key): readonly Key[];
  all(kind: 'interceptors', key: Key): readonly Interceptor[];
  all(kind: 'tags', key: Key): readonly unknown[];
  all(kind: 'rules' | 'tags' | 'aliases' | 'interceptors', key: Key): readonly unknown[] {
    const own = this[kind].get(key) ?? NONE;
    return this.parent === undefined ? own : join<unknown>(this.parent.all(kind as 'tags', key), own);
  }

  allKeys(): Key[] {
    return [...(this.parent?.allKeys() ?? []), ...this.bindings.keys()];
  }

  addHook(hook: Hook): void {
    (this.hooks ??= new Hooks()).add(hook);
  }

  hasHooks(event: HookEvent): boolean {
    return this.hooks?.has(event) === true || this.parent?.hasHooks(event) === true;
  }

  /** The hooks that were added for this very key, or with `undefined` for every key. */
  hooksNaming(event: HookEvent, key: Key | undefined): readonly Hook[] {
    return join(this.parent?.hooksNaming(event, key), this.hooks?.naming(event, key));
  }

  /** The hooks that name this key, or an alias of it. */
  hooksOf(event: HookEvent, key: Key): readonly Hook[] {
    if (!this.hasHooks(event) || this.binding(key)?.source === 'alias') return NONE;
    if (this.all('aliases', key).length === 0) return this.hooksNaming(event, key);
    return inOrder([...this.namesOf(key)].flatMap((name) => this.hooksNaming(event, name)));
  }

  /** Whether any hook may match values by their class. */
  get hasHookedClasses(): boolean {
    return this.hooks?.hasClasses === true || this.parent?.hasHookedClasses === true;
  }

  /** The classes of a value that hooks may name. */
  hookedClassesOf(value: unknown, found: Class[] = []): Class[] {
    this.hooks?.classesOf(value, found);
    return this.parent?.hookedClassesOf(value, found) ?? found;
  }

  clear(): void {
    for (const map of [this.bindings, this.rules, this.tags, this.interceptors, this.aliases]) map.clear();
    this.expectedCalls = [];
    this.hooks = undefined;
  }

  /** `counterparts` names the instances that the copy has its own version of. */
  copyFrom(original: Registry, container: Container, counterparts?: ReadonlyMap<unknown, unknown>): void {
    for (const binding of original.bindings.values()) this.bind(binding.copy(this, counterparts?.get(binding.target)));
    this.rules.addAll(original.rules);
    this.tags.addAll(original.tags);
    this.expectedCalls = [...original.expectedCalls];
    for (const hook of original.hooks?.all() ?? NONE) this.addHook(hook);
    const copies = new Map<Interceptor, Interceptor>();
    for (const [key, interceptors] of original.interceptors) {
      for (const interceptor of interceptors) {
        if (!copies.has(interceptor)) copies.set(interceptor, interceptor.copy(container));
        this.interceptors.add(key, copies.get(interceptor)!);
      }
    }
  }

  /** A key and every alias that leads to it. A scope may have bound a parent's alias to something else. */
  private namesOf(key: Key): Set<Key> {
    const names = new Set([key]);
    for (const name of names) {
      for (const alias of this.all('aliases', name)) {
        const { source, target } = this.binding(alias)!;
        if (source === 'alias' && target === name) names.add(alias);
      }
    }
    return names;
  }

  private dropAlias(key: Key): void {
    const binding = this.bindings.get(key);
    if (binding?.source === 'alias') this.aliases.remove(binding.target as Key, key);
  }
}

function join<T>(first: readonly T[] = NONE, second: readonly T[] = NONE): readonly T[] {
  return first.length === 0 ? second : second.length === 0 ? first : [...first, ...second];
}

export function aliasLoop(chain: Key[]): Error {
  return errorOf(
    {
      code: 'CIRCULAR',
      summary: `The alias ${nameOf(chain[0])} leads back to itself.`,
      advice: 'Bind one of these keys.',
    },
    chain,
  );
}
