// The same client over HTTP/1 and HTTP/2. `head` gives the response as a stream, or nothing if there was none.
import { Agent, request } from 'node:http';
import { connect, constants } from 'node:http2';

export function http1Client() {
  const agent = new Agent({ keepAlive: true });
  return {
    send(options, body) {
      const outgoing = request({ host: '127.0.0.1', agent, ...options });
      const head = new Promise((resolve) => outgoing.on('response', resolve).on('error', () => resolve(undefined)));
      outgoing.end(body);
      return { head, abort: () => void outgoing.destroy() };
    },
    close: () => agent.destroy(),
  };
}

/** A server ends a session that cancels many hundreds of streams, so each is used for this many. */
const STREAMS = 1000;

export function http2Client() {
  const [current, sessions] = [new Map(), []];
  function sessionFor(port) {
    let entry = current.get(port);
    if (!entry || entry.session.closed || entry.session.destroyed || ++entry.streams === STREAMS) {
      entry = { session: connect(`http://127.0.0.1:${port}`).on('error', () => {}), streams: 0 };
      current.set(port, entry);
      sessions.push(entry.session);
    }
    return entry.session;
  }
  return {
    send({ port, path, method = 'GET', headers: { connection: _, ...headers } }, body) {
      const stream = sessionFor(port).request({ ':path': path, ':method': method, ...headers });
      const head = new Promise((resolve) => {
        stream.on('response', (headers) => resolve(Object.assign(stream, { headers, statusCode: headers[':status'] })));
        stream.on('error', () => {}).on('close', () => resolve(undefined));
      });
      if (stream.writable) stream.end(body);
      return { head, abort: () => stream.close(constants.NGHTTP2_CANCEL) };
    },
    close: () => sessions.forEach((session) => session.destroy()),
  };
}
