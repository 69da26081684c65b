import { app } from 'keelson';
import { HttpRequest, requestScope, scopeOf } from 'keelson/fetch';
import { expect, onTestFinished, test, vi } from 'vitest';
import { gate, rejected, tick } from '../support/helpers.js';
import { laterState, listen, state, withUnit } from './helpers.js';

const request = (options?) => new Request('http://127.0.0.1/', options);

test('the handler is given the ambient scope, which supplies the request', async () => {
  const given = request();
  const response = await requestScope(withUnit().container)(given, (scope) =>
    Response.json([app() === scope, scopeOf(given) === scope, app(HttpRequest) === given]),
  );
  expect(await response.json()).toEqual([true, true, true]);
});

test('with ambient: false, only the handler’s argument reaches the scope', async () => {
  const inScope = requestScope(withUnit().container, { ambient: false });
  const response = await inScope(request(), (scope) => Response.json([scope.make('unit').state, app() === scope]));
  expect(await response.json()).toEqual(['open', false]);
});

test('a handler’s error comes out unchanged, and the scope ends', async () => {
  const [{ container, disposed }, error] = [withUnit(), new Error('broken')];
  const failure = await rejected(requestScope(container)(request(), () => state().then(() => Promise.reject(error))));
  expect([failure === error, await disposed]).toEqual([true, 'disposed']);
});

test('a handler may give no response, as one that upgrades the connection does', async () => {
  const { container, disposed } = withUnit();
  const response = await requestScope(container)(request(), () => void app('unit'));
  expect([response, await disposed]).toEqual([undefined, 'disposed']);
});

test('a short body that nobody reads ends the scope', { timeout: 20_000 }, async () => {
  const { container, disposed } = withUnit();
  const response = await requestScope(container)(request(), async () => new Response(await state()));
  expect([await disposed, await response.text()]).toEqual(['disposed', 'open']);
});

test.each([599, 600, 999])('the response of an upstream with status %i is passed on', async (status) => {
  const { container, disposed } = withUnit();
  const upstream = await listen((_, response) => response.writeHead(status).end('denied'));
  const response = await requestScope(container)(request(), () => (app('unit'), fetch(upstream)));
  expect([response.status, await response.text(), await disposed]).toEqual([status, 'denied', 'disposed']);
});

/** An endless body, which tells of the state of its scope when it is cancelled. */
function endless(report) {
  app('unit');
  const pull = async (controller) => controller.enqueue(Buffer.from(await state()));
  return new Response(new ReadableStream({ pull, cancel: () => laterState().then(report) }, { highWaterMark: 0 }));
}

test('a long body that nobody reads ends the scope after the grace period', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { container, disposed } = withUnit();
  await requestScope(container)(request(), () => endless());
  for (let turn = 0; turn < 20; turn++) await tick();
  expect(await Promise.race([disposed, 'open'])).toBe('open');
  vi.advanceTimersByTime(30_000);
  expect(await disposed).toBe('disposed');
});

test.each([
  ['its reader cancels it', {}, (response) => response.body.cancel()],
  ['the client hangs up and the server drops it', {}, (_, client) => client.abort()],
  ['the method is HEAD', { method: 'HEAD' }, () => {}],
])('a body is cancelled in the scope when %s', async (_, options, end) => {
  const [{ container, disposed }, seen, client] = [withUnit(), gate(), new AbortController()];
  const given = request({ ...options, signal: client.signal });
  end(await requestScope(container)(given, () => endless(seen.open)), client);
  expect([await seen.opened, await disposed, given.signal.aborted]).toEqual([
    'open',
    'disposed',
    client.signal.aborted,
  ]);
});

test('a pull that is running when the body is cancelled has the scope if cancel waits for it', async () => {
  const [{ container, disposed }, reached] = [withUnit(), gate()];
  let pulling;
  const source = { pull: () => (reached.open(), (pulling = laterState())), cancel: () => pulling };
  const handler = () => (app('unit'), new Response(new ReadableStream(source, { highWaterMark: 0 })));
  const response = await requestScope(container)(request(), handler);
  await reached.opened;
  void response.body.cancel();
  expect([await pulling, await disposed]).toEqual(['open', 'disposed']);
});

test('the host waits for work given to waitUntil, for the disposers, and for the report of their failure', async () => {
  const [log, kept] = [[], []];
  const later = (entry) => tick().then(() => log.push(entry));
  const { container } = withUnit();
  container.disposing('unit', () => later('disposed').then(() => Promise.reject(new Error('close'))));
  const inScope = requestScope(container, { onError: () => later('reported') });
  const handler = (scope) => (scope.waitUntil(laterState().then(later)), new Response(null));
  await inScope(request(), handler, { waitUntil: (work) => kept.push(work) });
  await Promise.all(kept);
  expect(log).toEqual(['open', 'disposed', 'reported']);
});
