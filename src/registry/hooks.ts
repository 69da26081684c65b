import { type Class, type Key, NONE, isObject } from '../keys.js';
import { Lists } from './lists.js';

export type HookEvent =
  'beforeResolving' | 'extend' | 'resolving' | 'afterResolving' | 'rebinding' | 'disposing' | 'call';

export interface Hook {
  readonly event: HookEvent;
  /** `undefined` matches every key. */
  readonly key: Key | undefined;
  readonly callback: (...args: unknown[]) => unknown;
  /** The method that a `'call'` hook takes the place of. */
  readonly method: string | symbol | undefined;
  /** How many scopes deep the container that took it is. */
  readonly depth: number;
  /** Rises with each hook that any container takes. */
  readonly order: number;
}

let count = 0;

export function nextHookOrder(): number {
  return count++;
}

/** Hooks in the order in which they fire: a parent's before its scope's, and then as they were added. */
export function inOrder(hooks: readonly Hook[]): readonly Hook[] {
  return hooks.length < 2 ? hooks : [...new Set(hooks)].sort((a, b) => a.depth - b.depth || a.order - b.order);
}

/** The hooks of one container, filed so that those for other keys and classes are never looked at. */
export class Hooks {
  private readonly byEvent = new Map<HookEvent, Lists<Key | undefined, Hook>>();
  /** The classes that hooks may name, by prototype. */
  private readonly classes = new Lists<unknown, Class>();
  /** Classes with a `Symbol.hasInstance` of their own, which must be asked about every value. */
  private readonly selfMatching = new Set<Class>();

  get hasClasses(): boolean {
    return this.classes.size + this.selfMatching.size > 0;
  }

  has(event: HookEvent): boolean {
    return this.byEvent.has(event);
  }

  naming(event: HookEvent, key: Key | undefined): readonly Hook[] {
    return this.byEvent.get(event)?.get(key) ?? NONE;
  }

  add(hook: Hook): void {
    if (!this.has(hook.event)) this.byEvent.set(hook.event, new Lists());
    this.byEvent.get(hook.event)!.add(hook.key, hook);
    this.noteClass(hook.key);
  }

  remove(hooks: readonly Hook[]): void {
    for (const hook of hooks) this.byEvent.get(hook.event)?.remove(hook.key, hook);
  }

  all(): Hook[] {
    return [...this.byEvent.values()].flatMap((lists) => [...lists.values()].flat());
  }

  /** Makes a class known to `classesOf`, since a hook names it or may name an alias of it. */
  noteClass(key: unknown): void {
    if (typeof key !== 'function') return;
    const type = key as Class;
    if (type[Symbol.hasInstance] !== Function.prototype[Symbol.hasInstance]) this.selfMatching.add(type);
    else if (!this.classes.get(type.prototype)?.includes(type)) this.classes.add(type.prototype, type);
  }

  /** Adds to `found` the known classes that a value is an instance of. */
  classesOf(value: unknown, found: Class[]): void {
    if (this.selfMatching.size > 0) for (const type of this.selfMatching) if (value instanceof type) found.push(type);
    if (this.classes.size === 0 || !isObject(value)) return;
    for (let level = Reflect.getPrototypeOf(value); level !== null; level = Reflect.getPrototypeOf(level)) {
      const types = this.classes.get(level);
      if (types !== undefined) found.push(...types);
    }
  }
}
