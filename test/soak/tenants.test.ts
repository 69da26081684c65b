import { text } from 'node:stream/consumers';
import fastify from 'fastify';
import { Application, app, facade, injectable, injecting, token } from 'keelson';
import { HttpRequest, action, requestScope, scopeOf } from 'keelson/fastify';
import { expect, onTestFinished, test } from 'vitest';
import { http2Client } from '../servers/clients.js';
import { gate, tick } from '../support/helpers.js';

const [REQUESTS, TENANTS, BATCH] = [10_000, 100, 50];

test('10,000 concurrent requests over 100 tenants, which open on demand and close under load', async () => {
  const [values, logged] = [[], []];
  class Resource {
    disposals = 0;
    constructor(private readonly owner) {
      values.push(this);
    }
    read() {
      return this.disposals === 0 ? this.owner : 'disposed';
    }
    async [Symbol.asyncDispose]() {
      this.disposals++;
      await tick();
    }
  }
  const [Database, Session] = [token('Database'), token('Session')];
  const CurrentSession = facade(Session);
  @injectable([Database, Session, HttpRequest])
  class Orders {
    constructor(
      readonly database,
      readonly session,
      readonly request,
    ) {}
    async list() {
      await tick();
      return [this.database, this.session, app(Database), CurrentSession, scopeOf(this.request).make(Session)]
        .map((value) => value.read())
        .join();
    }
    async *stream() {
      yield '';
      yield await this.list();
    }
  }

  const application = new Application({ log: (entry) => logged.push(entry) }).supplied(Database);
  application.scoped(
    Session,
    injecting([Database], (database) => new Resource(database.read())),
  );
  const tenants = new Map();
  let opened = 0;
  function open(id) {
    opened++;
    const tenant = application.createChild().singleton(Database, async () => (await tick(), new Resource(id)));
    return tenants.set(id, tenant).get(id);
  }

  // Every request waits in the option until all have come. HTTP/2 needs no file descriptor for each.
  const [waiting, allWaiting] = [[], gate()];
  async function container({ headers }) {
    await new Promise((resolve) => waiting.push(resolve) === REQUESTS && allWaiting.open());
    return tenants.get(headers.tenant) ?? open(headers.tenant);
  }
  const server = fastify({ http2: true, http2SessionTimeout: 0 });
  await server.register(requestScope(application, { container }));
  server.get('/list', action([Orders, 'list'])).get('/stream', action([Orders, 'stream']));
  await server.listen({ port: 0, host: '127.0.0.1' });
  const client = http2Client();
  onTestFinished(() => (client.close(), server.close()));

  const answers = Array.from({ length: REQUESTS }, async (_, at) => {
    const tenant = `tenant-${at % TENANTS}`;
    const path = at % 3 === 0 ? '/stream' : '/list';
    const response = await client.send({ port: server.server.address().port, path, headers: { tenant } }).head;
    const body = await text(response);
    if (response.statusCode !== 200) return `${response.statusCode} ${JSON.parse(body).code}`;
    return body === Array(5).fill(tenant).join() ? 'own values' : `${tenant} saw ${body}`;
  });
  await allWaiting.opened;

  // A tenant stays in the map while it closes, so the requests that come meanwhile are sent to it.
  const [ends, closing] = [[], new Set()];
  function close(id) {
    if (!tenants.has(id) || closing.has(id)) return;
    closing.add(id);
    const forget = () => (tenants.delete(id), closing.delete(id));
    ends.push(tenants.get(id).dispose().then(forget));
  }
  for (let batch = 0; waiting.length > 0; batch++) {
    if (waiting.length === 10 * BATCH) ends.push(application.terminate({ timeout: Infinity }));
    for (const proceed of waiting.splice(0, BATCH)) proceed();
    await tick();
    close(`tenant-${(batch * 7) % TENANTS}`);
  }

  expect(new Set(await Promise.all(answers))).toEqual(new Set(['own values', '503 DISPOSED']));
  await Promise.all(ends);
  expect(opened).toBeGreaterThan(TENANTS);
  expect(values.length).toBeGreaterThan(opened);
  expect([new Set(values.map(({ disposals }) => disposals)), logged]).toEqual([new Set([1]), []]);
});
