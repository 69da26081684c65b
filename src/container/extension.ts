/** What the layers above need of a container beyond its public methods. None of it is exported from the package. */
import { assertOpen, context } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { whenReady } from '../execution/pending.js';
import type { Class, Key } from '../keys.js';
import { storeOf } from '../ownership/store.js';
import { planBuild } from '../planning/bindings.js';
import { call } from './calls.js';
import { refuseWorkIfClosing } from './children.js';
import type { Container } from './container.js';
import { setGlobal } from './global.js';
import { copyInto } from './lifetime.js';
import { optionsOf } from './settings.js';
import type { ContainerOptions } from './types.js';

export { DONE } from '../ownership/disposal.js';
export { isPromise } from '../probes.js';

/** Resolves a key and hands it to `use`: at once where nothing is async, and through a promise otherwise. */
export function withValue(container: Container, key: Key, use: (value: unknown) => unknown): unknown {
  const store = storeOf(container);
  assertOpen(store, key);
  return whenReady(runPlan(store.planner.plan(key), store, 'async'), use);
}

/** Like `build`, but gives a promise if anything has to be waited for. */
export function buildSoon(container: Container, type: Class): unknown {
  const store = storeOf(container);
  return whenReady(runPlan(planBuild(store.planner, type, undefined), store, 'async'), (value) => value);
}

/** Like `callAsync`, but gives a promise only if a dependency or the target does. `ifNothing` stands for `undefined`. */
export function callSoon(container: Container, target: unknown, ifNothing?: unknown): unknown {
  return call(storeOf(container), target, undefined, true, ifNothing);
}

/** Like `createScope`, and `terminate` waits until the scope has been disposed. */
export function openScope(container: Container): Container {
  refuseWorkIfClosing(storeOf(container));
  const scope = container.createScope();
  storeOf(scope).beginJob();
  return scope;
}

/** Makes a container the global one, and gives the one that was, if any. */
export function replaceGlobal(container: Container | undefined): Container | undefined {
  const previous = context.global?.container;
  setGlobal(container && storeOf(container));
  return previous;
}

/** Makes a fork of a container's own kind. `counterparts` names the instances that the fork has its own version of. */
export function forkWith<Fork extends Container>(
  original: Container,
  create: (options: ContainerOptions) => Fork,
  counterparts: (fork: Fork) => ReadonlyMap<unknown, unknown>,
): Fork {
  const fork = create(optionsOf(storeOf(original).settings));
  storeOf(fork).edit().clear();
  copyInto(storeOf(fork), storeOf(original), counterparts(fork));
  return fork;
}
