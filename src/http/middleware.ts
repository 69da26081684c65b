import { exchangeOf } from './adapter.js';
import type { Around } from './intercept.js';

/**
 * For middleware of the form `(context, next)`, as in Hono and Koa. What `next` starts runs in the request's scope from
 * whichever context calls it, and holds the scope even if the caller stops waiting, as a timeout does.
 */
export function nextInScope(property: 'req' | 'request'): Around {
  return (call, args) => {
    const [context, next] = args as [Record<string, unknown>, () => Promise<unknown>];
    const exchange = exchangeOf(context[property]);
    return exchange ? exchange.run(() => call([context, () => exchange.run(next)])) : call(args);
  };
}
