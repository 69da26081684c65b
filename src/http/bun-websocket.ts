/** Hono's WebSockets on Bun, whose server runs them in native code. */
import type { Context } from 'hono';
import { requireMember } from './adapter.js';
import { type Exchange, ifUnderWay } from './exchange.js';

type Listener = (...args: unknown[]) => unknown;
type Events = Record<'onOpen' | 'onMessage' | 'onError' | 'onClose', Listener | undefined>;

interface Server {
  upgrade(request: Request, options?: { data?: { events?: Events; url?: unknown } }): boolean;
}

function isEvents(value: unknown): boolean {
  const { constructor, onOpen, onMessage, onClose } = (value ?? {}) as Events;
  return constructor === Object && Boolean(onOpen ?? onMessage ?? onClose);
}

const upgrading = new WeakMap<Request, Exchange>();
const followed = new WeakSet<Server>();

/** Hono's `upgradeWebSocket` hands its listeners to `server.upgrade`, which is the one place where they can be seen. */
function followUpgrades(server: Server): void {
  const upgrade = server.upgrade.bind(server);
  server.upgrade = (request, options) => {
    const exchange = upgrading.get(request);
    const data = options?.data ?? {};
    const { events } = data;
    if (exchange === undefined) return upgrade(request, options);
    if (events === undefined) {
      requireMember(!(data.url instanceof URL && Object.values(data).some(isEvents)), 'hono', "a WebSocket's events");
      return upgrade(request, options);
    }
    const release = exchange.hold();
    // Bun ignores what a listener returns.
    const inScope = (listener: Listener | undefined): Listener | undefined =>
      listener && ((...args) => exchange.run(() => ifUnderWay(listener.apply(events, args))));
    const scoped = {
      onOpen: inScope(events.onOpen),
      onMessage: inScope(events.onMessage),
      onError: inScope(events.onError),
      onClose: inScope((...args) => (release(), events.onClose?.(...args))),
    };
    let isUpgraded = false;
    try {
      return (isUpgraded = upgrade(request, { ...options, data: { ...data, events: scoped } }));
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
