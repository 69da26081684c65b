/** What the layers above need of a container beyond its public methods. None of it is exported from the package. */
import type { Key } from '../keys.js';
import { context } from '../resolution/context.js';
import { resolve } from '../resolution/entry.js';
import { whenReady } from '../resolution/pending.js';
import { scopeOf } from '../resolution/scope.js';
import { call } from './calls.js';
import type { Container } from './container.js';
import { optionsOf } from './settings.js';
import type { ContainerOptions } from './types.js';

export { valueAt } from '../resolution/config.js';
export { noMethod } from '../resolution/faults.js';
export { claim } from '../resolution/instances.js';
export { isPromise } from '../resolution/pending.js';

/** Resolves a key and hands it to `use`: at once where nothing is async, and through a promise otherwise. */
export function withValue(container: Container, key: Key, use: (value: unknown) => unknown): unknown {
  const scope = scopeOf(container);
  scope.assertOpen();
  return whenReady(resolve(scope.planner.plan(key), scope, 'async'), use);
}

/** Like `callAsync`, but gives a promise only if a dependency or the target does. `ifNothing` stands for `undefined`. */
export function callSoon(container: Container, target: unknown, ifNothing?: unknown): unknown {
  return call(scopeOf(container), target, undefined, true, ifNothing);
}

/** Throws `DISPOSED` if the container no longer resolves. */
export function assertOpen(container: Container): void {
  scopeOf(container).assertOpen();
}

/** Makes a container the global one, and gives the one that was, if any. */
export function replaceGlobal(container: Container | undefined): Container | undefined {
  const previous = context.global?.container;
  context.global = container && scopeOf(container);
  return previous;
}

/** Makes a fork of a container's own kind. `counterparts` names the instances that the fork has its own version of. */
export function forkWith<Fork extends Container>(
  original: Container,
  create: (options: ContainerOptions) => Fork,
  counterparts: (fork: Fork) => ReadonlyMap<unknown, unknown>,
): Fork {
  const { global } = context;
  const fork = create(optionsOf(scopeOf(original).settings));
  context.global = global;
  scopeOf(fork).edit().clear();
  scopeOf(fork).copyFrom(scopeOf(original), counterparts(fork));
  return fork;
}
