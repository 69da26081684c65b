import type { Fault } from '../errors.js';
import { type Key, isKey, nameOf } from '../keys.js';
import { detailsOf } from '../metadata/token.js';
import { MAX_DEPTH } from '../plan/node.js';

export function circular(key: Key | undefined, reentries?: number): Fault {
  return {
    code: 'CIRCULAR',
    summary: `${nameOf(key)} depends on itself${reentries ? `, and has been resolved again ${reentries} times` : ''}.`,
    advice: `Remove one link of the loop, or make it lazy: lazy(() => Key). To retry, loop inside the factory.`,
  };
}

const ENDLESS = 'Look for a factory that calls itself without end.';
export const TOO_DEEP: Fault = {
  code: 'TOO_DEEP',
  summary: `Dependencies nest more than ${MAX_DEPTH} levels deep.`,
  advice: ENDLESS,
};
export const NO_ROOM: Fault = {
  code: 'TOO_DEEP',
  summary: 'Dependencies nest deeper than the call stack has room for.',
  advice: ENDLESS,
};

export function noScope(key: Key | undefined, isInScope = false, isChild = false): Fault {
  const asked = isChild ? 'child' : 'root';
  const advice = isInScope
    ? `A scope is open here, so ask the scope and not the ${asked}: the one that you were given, or container.current().`
    : 'Resolve it from a scope: container.createScope().make(…), or inside runInScope() or a request.';
  return {
    code: 'NO_SCOPE',
    summary: `${nameOf(key)} belongs to a scope, but the ${asked} container was asked for it.`,
    advice,
  };
}

export function captive(holder: Key | undefined, key: Key | undefined): Fault {
  return {
    code: 'CAPTIVE',
    summary: `The singleton ${nameOf(holder)} would keep ${nameOf(key)}, which belongs to one scope.`,
    advice: howToReachScope(holder, key),
  };
}

/** What a singleton can do that needs something of a scope's. */
export function howToReachScope(singleton: Key | undefined, key: Key | undefined): string {
  const own = detailsOf(singleton)?.advice?.needsScope?.(nameOf(key));
  return own ?? `Make ${nameOf(singleton)} scoped, or inject factory(${nameOf(key)}) and call it at each use.`;
}

export function notReady(key: Key | undefined): Fault {
  return {
    code: 'ASYNC',
    summary: `${key === undefined ? 'A dependency' : nameOf(key)} is not ready: a factory, extender or hook returns a promise.`,
    advice:
      detailsOf(key)?.advice?.isAsync ??
      'Use await makeAsync() or callAsync(), inside factories too. Once a shared value is ready, make() serves it.\n' +
        '  lazy(), factory() and facades cannot wait: build a singleton before they are used, as warmUp() does.',
  };
}

export function disposed(isParent: boolean, asked: unknown): Fault {
  const what = isKey(asked) ? `, so it cannot give ${nameOf(asked)}` : '';
  return {
    code: 'DISPOSED',
    summary: `${isParent ? 'A parent of this' : 'This'} container has been disposed${what}.`,
    advice:
      'Finish work before its scope ends, or pass its promise to waitUntil(). A disposer must already hold what it uses.\n' +
      '  A response that streams outlives runInScope(), and waitUntil() would wait for it for ever: use keelson/fetch.',
  };
}

export function waitsForBuild(caller: string): Fault {
  return {
    code: 'CIRCULAR',
    summary: `A factory, extender or hook awaited ${caller}(), which waits for that same function to finish.`,
    advice: `Throw an error instead, and call ${caller}() where it is caught.`,
  };
}
