/**
 * When a request is over, for every adapter that has Node's own request and response: on HTTP/1, on HTTP/2, and with the
 * made-up ones of test helpers and Lambda bridges. Events are seen as they are emitted, and not through listeners, of
 * which a framework and its telemetry already add nearly as many as Node allows without a warning.
 */
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { Exchange } from './exchange.js';
import { followStream } from './streams.js';

/** Hears of each event after its listeners have. */
type Observer = (event: string | symbol, argument: unknown) => void;

/** Events come from the socket, or from whichever context last wrote to it. This runs their listeners in the scope. */
function emitInScope(exchange: Exchange, emitter: EventEmitter, observe?: Observer): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const { emit } = emitter;
  emitter.emit = (...args) => {
    try {
      if (emitter.listenerCount(args[0]) === 0) return emit.apply(emitter, args);
      return exchange.enter(() => emit.apply(emitter, args));
    } finally {
      observe?.(args[0], args[1]);
    }
  };
}

const queues = new WeakMap<Socket, Set<() => void>>();

/** A pipelined response that is still waiting its turn is never told that the connection closed. This tells it. */
function queueOf(socket: Socket): Set<() => void> {
  const known = queues.get(socket);
  if (known) return known;
  const queue = new Set<() => void>();
  queues.set(socket, queue);
  socket.once('close', () => queue.forEach((closed) => closed()));
  return queue;
}

const WAITING = Symbol('keelson.waitingForClose');

/** A response that is followed has a list of callbacks until it closes. */
type Followed = ServerResponse & { [WAITING]?: (() => void)[] | undefined };

/** Calls back once, when a response that is followed has ended or its client has gone. */
export function whenClosed(response: Followed, callback: () => void): void {
  const waiting = response[WAITING];
  if (waiting) waiting.push(callback);
  else callback();
}

/** Calls `whenClosed`'s callbacks at the first sign that nothing more will be sent. */
function watchForClose(exchange: Exchange, response: Followed, socket: Socket | undefined): void {
  const { stream } = response as Partial<Pick<Http2ServerResponse, 'stream'>>;
  const isQueued = response.socket === null && typeof socket?.once === 'function';
  const queue = isQueued ? queueOf(socket) : undefined;
  const closed = (): void => {
    const waiting = response[WAITING] ?? [];
    response[WAITING] = undefined;
    queue?.delete(closed);
    for (const callback of waiting) callback();
  };
  // An outer exchange of the same response has a list already.
  response[WAITING] ??= [];
  emitInScope(exchange, response, (event, source) => {
    if (event === 'close') closed();
    // Node's `close` comes within a tick of this, and a Lambda bridge's never does.
    else if (event === 'finish') process.nextTick(closed);
    else if (event === 'pipe') {
      followStream(exchange, source as Readable);
      exchange.linger();
      exchange.answered();
    }
  });
  queue?.add(closed);
  // On HTTP/2, the response to a HEAD does not close with its stream.
  if (response.req?.method === 'HEAD') stream?.once?.('close', closed);
  if (response.closed || socket?.destroyed || stream?.destroyed) closed();
  else if (response.writableEnded && response.writableFinished) process.nextTick(closed);
}

/** The client hung up before any answer. The code that is still at work shows that it is done by trying to give one. */
function awaitLateAnswer(exchange: Exchange, request: IncomingMessage, response: ServerResponse): void {
  const answered = (): void => {
    exchange.linger();
    exchange.answered();
  };
  for (const name of ['writeHead', 'write', 'end', 'destroy'] as const) {
    const original = response[name].bind(response) as (...args: unknown[]) => never;
    response[name] = (...args: unknown[]) => {
      answered();
      return original(...args);
    };
  }
  // A parser that starts on the body now will wait for ever, since the body went with the client.
  if (!request.readableEnded) request.on?.('newListener', (event) => event === 'data' && answered());
}

/** Frameworks break off a failed body with a bare `destroy()`, which on HTTP/2 tells the client that nothing went wrong. */
export function breakOffWithError(response: ServerResponse): void {
  if (!('stream' in response)) return;
  const destroy = response.destroy.bind(response);
  response.destroy = (error) => destroy(error ?? new Error('The response was broken off.'));
}

export function isWebSocket(request: IncomingMessage): boolean {
  return request.headers.upgrade?.toLowerCase() === 'websocket';
}

/** Holds the scope until the response has ended, or until the client has gone and the request has been dealt with. */
export function followResponse(exchange: Exchange, request: IncomingMessage, response: ServerResponse): void {
  // A made-up request may have no socket, or a plain object in its place.
  const socket = (response.socket ?? request.socket) as Socket | undefined;
  const upgraded = isWebSocket(request) && typeof socket?.emit === 'function' ? socket : undefined;
  const release = exchange.hold();
  exchange.expectAnswer();
  watchForClose(exchange, response, socket);
  if (typeof request.emit === 'function') emitInScope(exchange, request);
  if (upgraded) emitInScope(exchange, upgraded);

  whenClosed(response, () => {
    const isComplete = response.writableEnded && !socket?.destroyed;
    // The request's own `close`, and a WebSocket's, come a little after the response's.
    if (!isComplete || request.listenerCount?.('close') > 0) exchange.linger();
    // A WebSocket's handshake is written to the socket, and not to the response.
    if (response.writableEnded || response.headersSent || (upgraded && upgraded.bytesWritten !== 0)) {
      exchange.answered();
    }
    if (!response.writableEnded) awaitLateAnswer(exchange, request, response);
    // If the upgrade was refused, the connection may go on to other requests.
    if (upgraded) Reflect.deleteProperty(upgraded, 'emit');
    release();
  });
}

/** Holds the scope for as long as a connection that has no response, which is a WebSocket's. */
export function followSocket(exchange: Exchange, socket: Socket): void {
  if (socket.destroyed) return;
  const release = exchange.hold();
  emitInScope(exchange, socket, (event) => event === 'close' && setImmediate(release));
}
