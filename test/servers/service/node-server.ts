import { once } from 'node:events';
import { ServerResponse, createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { ready, stopAccepting } from './platform.js';
import { container, converse } from './shared.js';

const sockets = new WebSocketServer({ noServer: true });

export const upgrade = (id, request) =>
  sockets.handleUpgrade(request, request.socket, Buffer.alloc(0), (socket) => converse(id, socket));

async function listen(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  // As the WebSocket plugins of Express and Koa do, this sends an upgrade through the application's middleware.
  server.on('upgrade', (request) => listener(request, new ServerResponse(request)));
  await once(server, 'listening');
  return server;
}

export async function serve(scoped, bare) {
  const server = await listen(scoped);
  ready(container, server.address().port, (await listen(bare)).address().port, () => stopAccepting(server));
}
