/** Ties an exchange to Node's own request, response and socket. */
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { Exchange } from './exchange.js';
import { followStream } from './streams.js';

/** Events come from the socket, or from whichever context last wrote to it. This runs their listeners in the scope. */
function emitInScope(exchange: Exchange, emitter: EventEmitter): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const { emit } = emitter;
  emitter.emit = (...args) =>
    emitter.listenerCount(args[0]) === 0 ? emit.apply(emitter, args) : exchange.enter(() => emit.apply(emitter, args));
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

/** The requests that test helpers make up may have no socket, but their responses do. */
function socketOf(response: ServerResponse): Socket | undefined {
  return response.socket ?? response.req.socket;
}

/** Calls back once, when the response has ended or its client has gone. */
export function whenClosed(response: ServerResponse, callback: () => void): void {
  const socket = socketOf(response);
  if (response.closed || socket?.destroyed) return callback();
  const queue = socket && response.socket === null ? queueOf(socket) : undefined;
  let isClosed = false;
  const closed = (): void => {
    if (isClosed) return;
    isClosed = true;
    queue?.delete(closed);
    callback();
  };
  response.on('close', closed);
  queue?.add(closed);
}

/** The client hung up before any answer. The code that is still at work shows that it is done by trying to give one. */
function awaitLateAnswer(exchange: Exchange, response: ServerResponse): void {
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
  if (!response.req.readableEnded) response.req.once?.('resume', answered);
}

export function isWebSocket(request: IncomingMessage): boolean {
  return request.headers.upgrade?.toLowerCase() === 'websocket';
}

/** Holds the scope until the response has ended, or until the client has gone and the request has been dealt with. */
export function followResponse(exchange: Exchange, response: ServerResponse): void {
  const { req: request } = response;
  const socket = socketOf(response);
  const upgraded = isWebSocket(request) ? socket : undefined;
  const release = exchange.hold();
  exchange.expectAnswer();
  emitInScope(exchange, response);
  if (typeof request.emit === 'function') emitInScope(exchange, request);
  if (upgraded) emitInScope(exchange, upgraded);

  response.on('pipe', (source: Readable) => {
    followStream(exchange, source);
    exchange.linger();
    exchange.answered();
  });
  whenClosed(response, () => {
    const isComplete = response.writableEnded && !socket?.destroyed;
    // The request's own `close`, and a WebSocket's, come a little after the response's.
    if (!isComplete || request.listenerCount?.('close') > 0) exchange.linger();
    // A WebSocket's handshake is written to the socket, and not to the response.
    if (response.writableEnded || response.headersSent || (upgraded && upgraded.bytesWritten !== 0)) {
      exchange.answered();
    }
    if (!response.writableEnded) awaitLateAnswer(exchange, response);
    // If the upgrade was refused, the connection may go on to other requests.
    if (upgraded) Reflect.deleteProperty(upgraded, 'emit');
    release();
  });
}

/** Holds the scope for as long as a connection that has no response, which is a WebSocket's. */
export function followSocket(exchange: Exchange, socket: Socket): void {
  if (socket.destroyed) return;
  const release = exchange.hold();
  emitInScope(exchange, socket);
  socket.once('close', () => setImmediate(release));
}
