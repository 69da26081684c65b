import { Dispatcher, Pipeline, ServiceProvider, postConstruct } from 'keelson';
import { expect, test } from 'vitest';
import { fresh, freshApp, rejected } from '../support/helpers.js';

/** Like a query builder, it does nothing until it is awaited. */
const query = (log, name) => ({ then: (resolve) => void setImmediate(() => resolve(log.push(name))) });

test('each step of an application’s life is awaited when it returns a thenable', async () => {
  const log = [];
  const provider = (name, provides = []) =>
    class extends ServiceProvider {
      provides = () => provides;
      register = () => provides.forEach((key) => this.app.instance(key, name));
      boot = () => query(log, name);
      shutdown = () => query(log, `${name} stopped`);
    };
  const application = freshApp({ providers: [provider('first'), provider('deferred', ['pdf'])] });
  application.booting(() => query(log, 'booting')).booted(() => query(log, 'booted'));
  await application.terminating(() => query(log, 'terminating')).boot();
  application.register(provider('late'));
  await application.boot();
  await application.makeAsync('pdf');
  await application.terminate();
  expect(log.join()).toBe('booting,first,booted,late,deferred,terminating,deferred stopped,late stopped,first stopped');
});

test('a thenable from a listener gives its result, or its failure', async () => {
  const [events, error] = [new Dispatcher(fresh()), new Error('refused')];
  events.listen('paid', () => query([], 'insert'));
  events.listen('failed', () => ({ then: (_, reject) => reject(error) }));
  expect([await events.dispatch('paid'), await rejected(events.dispatch('failed'))]).toEqual([[1], error]);
});

test('a thenable from @postConstruct, a hook or a pipeline’s finally is awaited', async () => {
  const log = [];
  class Index {
    @postConstruct() load() {
      return query(log, 'loaded');
    }
  }
  const c = fresh().resolving(Index, () => query(log, 'hooked'));
  await c.makeAsync(Index);
  await new Pipeline(c).finally(() => query(log, 'cleaned')).run();
  expect(log).toEqual(['loaded', 'hooked', 'cleaned']);
});

test('a thenable value that a hook hands back is not run', async () => {
  const log = [];
  const c = fresh()
    .bind('query', () => query(log, 'ran'))
    .resolving((value) => value);
  const { needed } = await c.makeAsync(
    class {
      static inject = ['query'];
      constructor(public needed) {}
    },
  );
  expect([typeof needed.then, log]).toEqual(['function', []]);
});
