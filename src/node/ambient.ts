import { AsyncLocalStorage } from 'node:async_hooks';
import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { openScope } from '../container/extension.js';
import { offerToOtherCopies } from '../container/global.js';
import { checkFunction } from '../errors.js';
import { context } from '../execution/context.js';
import { logError } from '../log.js';
import { type Store, storeOf } from '../ownership/store.js';

/** Runs `fn`, and all that follows from it, with `scope` as the ambient scope. */
export function withAmbient<Result>(scope: Container, fn: () => Result): Result {
  if (context.scopes === undefined) {
    // Made on first use, since it costs every promise in the process something.
    context.scopes = new AsyncLocalStorage<Store | undefined>();
    offerToOtherCopies();
  }
  return context.scopes.run(storeOf(scope), fn);
}

/** Reports a failure to dispose that no caller can be told of. */
export function reportDisposal(container: Container, error: unknown): void {
  logError(storeOf(container), 'Keelson could not dispose a scope', error);
}

/**
 * Opens a scope, makes it the ambient one for all that `fn` does, and disposes it when `fn` has settled.
 *
 * @example
 * await runInScope(container, (scope) => scope.make(Job).run());
 */
export async function runInScope<Result>(
  container: Container,
  fn: (scope: Container) => Result,
): Promise<Awaited<Result>> {
  checkContainer('runInScope', container);
  checkFunction('runInScope', fn);
  const scope = openScope(container);
  storeOf(scope).outerJob = context.scopes?.getStore();
  let result: Awaited<Result>;
  try {
    result = await withAmbient(scope, () => fn(scope));
  } catch (error) {
    // The caller's own error matters most, and passes through unchanged.
    await scope.dispose().catch((failure: unknown) => reportDisposal(container, failure));
    throw error;
  }
  await scope.dispose();
  return result;
}
