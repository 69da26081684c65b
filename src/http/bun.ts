/** What the Hono adapter must know of Bun, whose server sends bodies and runs WebSockets in native code. */
import type { Context } from 'hono';
import type { Exchange } from './exchange.js';

declare const Bun: { inspect(value: unknown): string } | undefined;

/**
 * Whether a body is produced as it is sent, or `undefined` if this is not Bun. Bun takes the type, length and ranges of
 * text and files from the body itself, so those must be left alone. Only the description of a clone tells them apart.
 */
export function isStreamedOnBun(response: Response): boolean | undefined {
  if (typeof Bun === 'undefined') return undefined;
  const clone = response.clone();
  const isStreamed = /^\s*ReadableStream\b/m.test(Bun.inspect(clone));
  // This settles as the cancelling of the original does, which reports any failure.
  if (isStreamed) clone.body?.cancel().catch(() => {});
  return isStreamed;
}

type Listener = (...args: unknown[]) => unknown;
type Events = Partial<Record<'onOpen' | 'onMessage' | 'onError' | 'onClose', Listener>>;

interface Server {
  upgrade(request: Request, options?: { data?: { events?: Events } }): boolean;
}

const upgrading = new WeakMap<Request, Exchange>();
const followed = new WeakSet<Server>();

/** Hono's `upgradeWebSocket` hands its listeners to `server.upgrade`, which is the one place where they can be seen. */
function followUpgrades(server: Server): void {
  const upgrade = server.upgrade.bind(server);
  server.upgrade = (request, options) => {
    const exchange = upgrading.get(request);
    const events = options?.data?.events;
    if (exchange === undefined || events === undefined) return upgrade(request, options);
    const release = exchange.hold();
    const inScope = (name: keyof Events): Listener | undefined =>
      events[name] && ((...args) => exchange.run(() => events[name]!(...args)));
    const scoped: Events = {
      onOpen: inScope('onOpen'),
      onMessage: inScope('onMessage'),
      onError: inScope('onError'),
      onClose: (...args) => exchange.run(() => (release(), events.onClose?.(...args))),
    };
    let isUpgraded = false;
    try {
      return (isUpgraded = upgrade(request, { ...options, data: { ...options?.data, events: scoped } }));
    } finally {
      if (!isUpgraded) release();
    }
  };
}

/** If Bun's server goes on to upgrade this request, the WebSocket's listeners run in the scope, and it holds the scope. */
export function followBunWebSocket(exchange: Exchange, context: Context): void {
  const env = context.env as (Server & { server?: Server }) | undefined;
  const server = env?.server ?? env;
  if (typeof server?.upgrade !== 'function' || context.req.header('upgrade') === undefined) return;
  upgrading.set(context.req.raw, exchange);
  if (!followed.has(server)) followUpgrades(server);
  followed.add(server);
}
