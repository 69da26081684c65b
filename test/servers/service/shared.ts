// What the service is on every framework. It runs as a process of its own, so that Bun and signals are tested alike.
// Each step tells the test, on stdout, whether it found its own request's scope open. Commands come on stdin.
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setImmediate as tick } from 'node:timers/promises';
import { Application, app, injecting } from 'keelson';
import { terminateOnSignals } from 'keelson/node';
import mysql from 'mysql2';

export const tell = (id, event) => void process.stdout.write(`${JSON.stringify([id, event])}\n`);

function heapUsed() {
  for (let pass = 0; pass < 3; pass++) (globalThis.Bun ? Bun.gc.bind(Bun, true) : gc)();
  return process.memoryUsage().heapUsed;
}

const paused = new Map();
createInterface(process.stdin)
  .on('close', () => process.exit(3))
  .on('line', (line) => {
    if (line === 'heap') tell('heap', heapUsed());
    paused.get(line)?.();
    paused.delete(line);
  });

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
  await (id.endsWith(`:${name}`) ? new Promise((resume) => (paused.set(id, resume), tell(id, 'paused'))) : tick());
  return see(id, name);
}

// The first request opens the pool's one connection, so every later callback comes in that request's context.
const pool = mysql.createPool({ host: '127.0.0.1', port: Number(process.env.DATABASE_PORT), connectionLimit: 1 });
export const query = (callback) => void pool.query('select 1', (error) => callback(error ?? undefined));
export const failingQuery = (callback) => void pool.query('nonsense', callback);

export async function* chunks(id) {
  try {
    yield Buffer.from('first ');
    yield Buffer.from(await step(id, 'chunk'));
  } finally {
    await step(id, 'stopped');
  }
}

export function webChunks(id) {
  const source = chunks(id);
  const pull = async (controller) => {
    const { done, value } = await source.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull, cancel: () => source.return() }, { highWaterMark: 0 });
}

const withId = (method) => injecting(['unit'], ({ id }) => method(id));

export const actions = {
  '/action': withId((id) => step(id, 'handler')),
  '/action/node-stream': withId((id) => Readable.from(chunks(id))),
  '/action/web-stream': withId(webChunks),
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

/** `bare` is the port of the same routes without the adapter, to compare responses with. */
export function ready(port, bare, close) {
  container.terminating(() => {
    const closing = close();
    tell('service', 'closing');
    return closing;
  });
  terminateOnSignals(container);
  tell('ports', { port, bare });
}
