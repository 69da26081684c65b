// What the service is on every framework. It runs outside the tests' process, so that every runtime is tested alike.
// Each step tells the test, on stdout, whether it found its own request's scope open.
import { Readable } from 'node:stream';
import { Application, app, injecting } from 'keelson';
import { pause, tell } from './platform.js';

const tick = () => new Promise((resolve) => setImmediate(resolve));

export const container = new Application().singleton('database', () => ({
  [Symbol.dispose]: () => tell('service', 'database closed'),
}));

/** Gives each request a unit of work, which knows the request by its `x-id` header. */
export function bindUnit(HttpRequest, idOf) {
  const unit = (request) => ({
    id: idOf(request),
    async [Symbol.asyncDispose]() {
      this.isClosed = true;
      await tick();
      tell(this.id, 'disposed');
    },
  });
  container.scoped('unit', injecting([HttpRequest, 'database'], unit));
}

export function see(id, name, scope = app()) {
  try {
    const unit = scope.make('unit');
    tell(id, unit.id === id && !unit.isClosed ? name : `${name} saw ${JSON.stringify(unit)}`);
  } catch (error) {
    tell(id, `${name} failed with ${error.code}`);
  }
  return name;
}

/** A request whose id ends in `:name` waits at the step of that name, until the test resumes it. */
export async function step(id, name) {
  await (id.endsWith(`:${name}`) ? pause(id) : tick());
  return see(id, name);
}

export async function* chunks(id) {
  try {
    yield Buffer.from('first ');
    yield Buffer.from(await step(id, 'chunk'));
  } finally {
    await step(id, 'stopped');
  }
}

export const webChunks = (id) => webStreamOf(chunks(id));

export function webStreamOf(source) {
  const pull = async (controller) => {
    const { done, value } = await source.next();
    if (done) controller.close();
    else controller.enqueue(Buffer.from(value));
  };
  return new ReadableStream({ pull, cancel: () => source.return() }, { highWaterMark: 0 });
}

/** An action's chunks, for a service that sends them itself. It ends only once their source has stopped. */
export async function* bytesOf(body) {
  try {
    for await (const chunk of body) yield Buffer.from(chunk);
  } finally {
    if (body instanceof Readable && !body.closed) await new Promise((resolve) => body.once('close', resolve));
  }
}

/** A body whose length the server knows. */
export const file = () => globalThis.Bun?.file('package.json') ?? new Uint8Array(2000).fill(97);

const withId = (method) => injecting(['unit'], ({ id }) => method(id));

export const actions = {
  '/action': withId((id) => step(id, 'handler')),
  '/action/node-stream': withId((id) => Readable.from(chunks(id))),
  '/action/web-stream': withId(webChunks),
  '/action/generator': withId(chunks),
  '/action/large': withId(async (id) => (await step(id, 'handler'), 'x'.repeat(20_000_000))),
  '/action/missing-file': () => new Readable({ construct: (done) => done(new Error('no such file')) }),
  '/action/objects': () => Readable.from([{ not: 'bytes' }]),
};

/** Echoes on a WebSocket of the `ws` package. */
export function converse(id, socket) {
  see(id, 'open');
  socket.on('message', () => socket.send(see(id, 'message')));
  socket.on('close', () => see(id, 'close'));
}
