import type { Container } from '../container/container.js';
import { errorOf } from '../errors.js';
import { type Class, type Key, NONE, nameOf } from '../keys.js';
import type { Binding } from './binding.js';

export interface Hook {
  readonly event: 'beforeResolving' | 'extend' | 'resolving' | 'afterResolving' | 'rebinding' | 'disposing' | 'call';
  /** `undefined` matches every key. */
  readonly key: Key | undefined;
  readonly callback: (...args: never) => unknown;
  /** The method that a `'call'` hook takes the place of. */
  readonly method?: string | symbol;
  /** How many scopes deep the container that took it is. */
  readonly depth: number;
}

/** A contextual rule. It names a parameter or property by its name, its position or its key. */
export interface Rule {
  readonly need: Key | number;
  readonly given: Binding;
}

/** Stands between a key or tag and its binding. Deferred loading and test doubles are made of these. */
export interface Interceptor {
  /** Whether it makes the key count as bound. */
  readonly binds: boolean;
  /** It only stands in for a while, so `bindIf` and its kin look past it. */
  readonly isTemporary?: boolean;
  /** Its counterpart in a fork. */
  copy(container: Container): Interceptor;
}

/** Lists by key, in the order of arrival. */
class Lists<T> extends Map<Key, readonly T[]> {
  add(key: Key, item: T): void {
    const list = this.get(key) as T[] | undefined;
    if (list) list.push(item);
    else this.set(key, [item]);
  }

  remove(key: Key, item: T): void {
    const rest = this.get(key)?.filter((other) => other !== item);
    if (rest?.length) this.set(key, rest);
    else this.delete(key);
  }
}

/** What one container registered. Every question is answered from it and from its parents'. */
export class Registry {
  readonly bindings = new Map<Key, Binding>();
  readonly rules = new Lists<Rule>();
  readonly tags = new Lists<Key>();
  readonly interceptors = new Lists<Interceptor>();
  hooks: Hook[] = [];
  /** While this is set, a key that is already bound stays as it is, unless it is in the set. */
  yielding: Set<Key> | undefined = undefined;

  constructor(
    public parent: Registry | undefined,
    readonly depth: number,
  ) {}

  binding(key: Key): Binding | undefined {
    return this.bindings.get(key) ?? this.parent?.binding(key);
  }

  bind(binding: Binding): void {
    binding.home = this;
    this.bindings.set(binding.key, binding);
  }

  /** The key at the end of a chain of aliases. */
  canonical(key: Key): Key {
    let chain: Key[] | undefined;
    for (let binding = this.binding(key); binding?.source === 'alias'; binding = this.binding(key)) {
      (chain ??= []).push(key);
      key = binding.target as Key;
      if (chain.includes(key)) throw aliasLoop([...chain, key]);
    }
    return key;
  }

  /** A key, then each key that its binding forwards to. */
  chain(key: Key): Key[] {
    const keys: Key[] = [];
    for (key = this.canonical(key); !keys.includes(key);) {
      keys.push(key);
      const binding = this.binding(key);
      if (binding?.source === 'forward') key = this.canonical(binding.target as Key);
    }
    return keys;
  }

  isBound(key: Key, forGood = false): boolean {
    return (
      this.binding(key) !== undefined ||
      this.all('interceptors', key).some(({ binds, isTemporary }) => binds && !(forGood && isTemporary))
    );
  }

  /** The items that this registry and its parents hold for a key, the root's first. */
  all(kind: 'rules', key: Class): readonly Rule[];
  all(kind: 'tags', key: Key): readonly Key[];
  all(kind: 'interceptors', key: Key): readonly Interceptor[];
  all(kind: 'rules' | 'tags' | 'interceptors', key: Key): readonly unknown[] {
    const lists = this[kind];
    return join<unknown>(this.parent?.all(kind as 'tags', key), lists.size > 0 ? lists.get(key) : undefined);
  }

  allHooks(): readonly Hook[] {
    return join(this.parent?.allHooks(), this.hooks);
  }

  /** The hooks for one event that name this key, or an alias of it. */
  hooksOf(event: Hook['event'], key: Key): readonly Hook[] {
    const hooks = this.allHooks();
    if (hooks.length === 0) return NONE;
    return hooks.filter((hook) => hook.event === event && hook.key !== undefined && this.canonical(hook.key) === key);
  }

  allKeys(): Key[] {
    return [...(this.parent?.allKeys() ?? []), ...this.bindings.keys()];
  }

  clear(): void {
    for (const map of [this.bindings, this.rules, this.tags, this.interceptors]) map.clear();
    this.hooks = [];
  }

  /** `counterparts` names the instances that the copy has its own version of. */
  copyFrom(original: Registry, container: Container, counterparts?: ReadonlyMap<unknown, unknown>): void {
    const copies = new Map<Interceptor, Interceptor>();
    for (const [key, binding] of original.bindings) {
      this.bindings.set(key, binding.copy(this, counterparts?.get(binding.target)));
    }
    for (const [key, rules] of original.rules) this.rules.set(key, [...rules]);
    for (const [key, keys] of original.tags) this.tags.set(key, [...keys]);
    for (const [key, interceptors] of original.interceptors) {
      for (const interceptor of interceptors) {
        if (!copies.has(interceptor)) copies.set(interceptor, interceptor.copy(container));
        this.interceptors.add(key, copies.get(interceptor)!);
      }
    }
    this.hooks = [...original.hooks];
  }
}

function join<T>(first: readonly T[] = NONE, second: readonly T[] = NONE): readonly T[] {
  return first.length === 0 ? second : second.length === 0 ? first : [...first, ...second];
}

export function aliasLoop(chain: Key[]): Error {
  return errorOf(['CIRCULAR', `The alias ${nameOf(chain[0])} leads back to itself.`, 'Bind one of these keys.'], chain);
}
