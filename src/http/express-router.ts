/**
 * Express has no hook around a handler: middleware is told neither when one settles nor who calls its `next`. So each
 * handler is intercepted, once, in the stack that holds it.
 */
import type { NextFunction, Response } from 'express';
import { exchangeOf, requireMember, unsupported } from './adapter.js';
import { ifUnderWay, isThenable } from './exchange.js';
import { type Around, type Step, intercept, interceptAll, takesNoCallback } from './intercept.js';

/** A router or a route. */
interface Stack {
  stack?: Layer[];
  params?: Record<string, Step[]>;
}

interface Layer {
  handle: Step & Stack;
  route?: Stack;
}

/** Express 4 has `_router` once `lazyrouter` has made it, and its `router` throws. */
export interface App {
  lazyrouter?(): void;
  _router?: Stack;
  router?: unknown;
  parent?: App;
  path?(): string;
}

/** The applications, layers and router prototypes that have been dealt with. */
const followed = new WeakSet<object>();

/** Runs middleware, an error handler or a `param` callback in its request's scope, and so too what its `next` starts. */
const inScope: Around = (call, args, handler) => {
  // Only an error handler is given four arguments, and the error comes first.
  const at = args.length === 4 ? 1 : 0;
  const exchange = exchangeOf(args[at]);
  if (exchange === undefined) return call(args);
  const [response, next] = args.slice(at + 1) as [Response, NextFunction];
  const passed: unknown[] = [];
  const passOn = (signal?: unknown): void =>
    exchange.enter(() => {
      passed.push(signal);
      next(signal);
      // A router that has run out of layers goes on from a later turn of the event loop.
      if (response.writableEnded || response.destroyed) exchange.linger();
    });
  const succeed = (): void => {
    // A handler that takes no `next` is the last. If it gave no answer, there will be none.
    if (takesNoCallback(handler, at + 2) && passed.length === 0) exchange.answered();
  };
  // Express 4 would leave a rejection unhandled, unless a library has passed it on already.
  const fail = (error: unknown): void => {
    if (!error || !passed.includes(error)) passOn(error || new Error('Rejected promise'));
  };
  return exchange.enter(() => {
    const result = call(args.with(at + 2, passOn));
    if (!isThenable(result)) return result;
    const follow = (): Promise<void> => exchange.holdUntil(Promise.resolve(result).then(succeed, fail));
    // Express 5 calls `then` on whatever has one. Express 4 does not, so a query that is returned must not run again.
    return ifUnderWay(result) ? follow() : { then: (...callbacks: []) => exchange.enter(follow).then(...callbacks) };
  });
};

function followLayer(layer: Layer): void {
  const { handle, route } = layer;
  requireMember(typeof route !== 'object' || Array.isArray(route.stack), 'express', "a route's stack");
  followed.add(layer);
  followStack(route ?? handle);
  // A route may gain handlers at any time.
  const dispatch: Around = (call, args) => (followStack(route!), call(args));
  // Defined and not assigned, since express-async-errors has a setter that would wrap the handler a second time.
  Object.defineProperty(layer, 'handle', { value: intercept(handle, route ? dispatch : inScope), writable: true });
}

function followStack({ stack, params = {} }: Stack): void {
  if (!Array.isArray(stack)) return;
  for (const layer of stack) if (!followed.has(layer)) followLayer(layer);
  for (const callbacks of Object.values(params)) interceptAll(callbacks, inScope);
}

/** A sub-app, or a router that a function calls, is in no stack. It shows itself only when it handles a request. */
function followRoutersLike(router: object): void {
  let prototype = router as { handle: (this: Stack, ...args: unknown[]) => unknown };
  requireMember(typeof prototype.handle === 'function', 'express', "a router's handle method");
  while (!Object.hasOwn(prototype, 'handle')) prototype = Object.getPrototypeOf(prototype) as typeof prototype;
  if (followed.has(prototype)) return;
  followed.add(prototype);
  const { handle } = prototype;
  prototype.handle = function (...args) {
    followStack(this);
    return handle.apply(this, args);
  };
}

function routerOf(app: App): Stack {
  app.lazyrouter?.();
  const router = app._router ?? (app.lazyrouter ? undefined : (app.router as Stack | undefined));
  requireMember(Array.isArray(router?.stack), 'express', "the stack of an application's router");
  const { stack, params } = router;
  requireMember(typeof params === 'object', 'express', "a router's params");
  const hasLayers = stack.length === 0 || stack.some((layer) => 'route' in layer && typeof layer.handle === 'function');
  requireMember(hasLayers, 'express', "a layer's route and handle");
  return router;
}

/** Makes all that an application runs, and the applications around it, run in the scope of the request. */
export function followApp(app: App | undefined): void {
  if (app && followed.has(app)) return;
  if (typeof app?.path !== 'function') throw unsupported('express', 'Express 4 or 5');
  const router = routerOf(app);
  requireMember(app.parent !== undefined || app.path() === '', 'express', "a sub-app's parent");
  followRoutersLike(router);
  followStack(router);
  if (app.parent) followApp(app.parent);
  followed.add(app);
}
