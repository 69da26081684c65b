import { checkOwn } from '../errors.js';
import type { Resolved } from '../keys.js';
import type { Dependency, Overrides } from '../metadata/dependencies.js';
import { Container } from './container.js';
import { otherCopysContainer, ownContainer } from './global.js';
import type { Answer, KeyFor, Stated, WideKey } from './types.js';

/** The ambient scope, or else the global container. */
export function app(): Container;
/** The same as {@link resolve}. */
export function app<T = unknown, D extends Dependency = KeyFor<T>>(
  key: WideKey<D>,
  parameters?: Overrides,
): Stated<T, D>;
/** The same as {@link resolve}. */
export function app<const D extends Dependency>(key: D, parameters?: Overrides): Resolved<D>;
/** The same as {@link resolve}. */
export function app<T>(key: Dependency<T>, parameters?: Overrides): NoInfer<T>;
export function app(...args: [key?: Dependency, parameters?: Overrides]): unknown {
  return args.length === 0 ? currentContainer() : resolve(args[0]!, args[1]);
}

/** Resolves a key from the ambient scope, or else from the global container. */
export function resolve<T = unknown, const D extends Dependency = symbol>(
  key: D | NoInfer<Dependency<T> | (T & Dependency)>,
  parameters?: Overrides,
): Answer<T, D>;
export function resolve(key: Dependency, parameters?: Overrides): unknown {
  return currentContainer().make(key, parameters);
}

export function currentContainer(): Container {
  return ownContainer() ?? otherCopysContainer() ?? Container.getInstance();
}

export function checkContainer(caller: string, value: unknown): asserts value is Container {
  checkOwn(value instanceof Container, caller, 'a container', value);
}
