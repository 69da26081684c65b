import { injecting, validate } from 'keelson';
import { expect, test } from 'vitest';
import { fails, failsAsync, fresh, tick } from '../support/helpers.js';

const page = injecting(['user'], (user) => user);

test('each scope gets its own factory, though they share a plan', async () => {
  const c = fresh().bind('page', page);
  const scopes = [1, 2, 3].map((id) => c.createScope().bind('user', (_, { more = 0 }) => id + more));
  const slow = c.createScope().bind('user', async () => 4);
  for (let pass = 0; pass < 3; pass++) expect(scopes.map((scope) => scope.make('page'))).toEqual([1, 2, 3]);
  expect([scopes[1].make('user', { more: 10 }), await slow.makeAsync('page')]).toEqual([12, 4]);
  fails(() => slow.make('page'), 'ASYNC', ['page', 'user']);
  expect([scopes[2].fork().make('page'), validate(scopes[2]).ok]).toEqual([3, true]);
});

test('a factory is that of the nearest scope that bound one', () => {
  const tenant = fresh()
    .bind('page', page)
    .createScope()
    .bind('user', () => 'tenant');
  const request = tenant.createScope().bind('user', () => 'request');
  expect([request, request.createScope(), tenant.createScope()].map((scope) => scope.make('page'))).toEqual([
    'request',
    'request',
    'tenant',
  ]);
  expect(request.unbind('user').make('page')).toBe('tenant');
});

test('a cycle in one scope’s factory is seen after another scope’s has completed', async () => {
  const c = fresh();
  await c
    .createScope()
    .bind('user', async () => 1)
    .makeAsync('user');
  const scope = c.createScope();
  scope.bind('user', async () => (await tick(), scope.makeAsync('user')));
  await failsAsync(scope.makeAsync('user'), 'CIRCULAR');
});

test('scopes that take turns among many overrides plan each of them once', () => {
  let planned = 0;
  const Handler = Object.assign(class {}, { inject: [() => (planned++, 'store')] });
  const stores = Array.from({ length: 1500 }, () => class {});
  const c = fresh({ compile: false });
  for (let pass = 0; pass < 2; pass++) for (const store of stores) c.createScope().bind('store', store).make(Handler);
  expect(planned).toBe(stores.length);
});
