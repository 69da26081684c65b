import { factory, injectable, singleton, token } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test } from 'vitest';
import { fails, fresh } from '../support/helpers.js';

@injectable()
class Db {}

describe('advice', () => {
  // Minifiers keep: Billing
  test('says that a root singleton cannot see what a scope has bound', () => {
    const Api = token('Api');
    const Billing = singletonOf(Api);
    const tenant = fresh()
      .singleton('made', (container) => container.make(Api))
      .createScope();
    tenant.instance(Api, 1);
    fails(() => tenant.make(Billing), 'NOT_BOUND', [Billing, Api], /singleton Billing cannot see/);
    fails(() => tenant.make('made'), 'NOT_BOUND', ['made', Api], /singleton 'made' cannot see/);
    expect(tenant.make(singletonOf(factory(Api)))).toBeDefined();
  });

  function singletonOf(needed) {
    @singleton([needed])
    class Billing {}
    return Billing;
  }

  test('says to ask the scope, where one is open', async () => {
    const c = fresh().scoped(Db);
    await runInScope(c, () => fails(() => c.make(Db), 'NO_SCOPE', [Db], /ask the scope and not the root/));
  });

  // Minifiers keep: Pool
  test('names a factory for a class that declares nothing, and a reload where one was bound', () => {
    const load = () => {
      class Pool {
        constructor(public options) {}
      }
      return Pool;
    };
    fails(() => fresh().make(load()), 'NO_METADATA', undefined, /package, bind a factory/);
    const c = fresh().singleton(load(), () => 1);
    fails(() => c.make(load()), 'NO_METADATA', undefined, /also named Pool.*hot reload/);
  });

  test('names optional and the plugin for an erased type', () => {
    @injectable()
    class User {
      constructor(public options?: { size: number }) {}
    }
    fails(() => fresh().make(User), 'NO_METADATA', [User], /x\?: T.*optional.*unplugin-keelson/s);
  });
});
