import { cleanEnv, str } from 'envalid';
import { fromConfig, injectable } from 'keelson';
import { describe, expect, test } from 'vitest';
import { fresh } from '../support/helpers.js';

@injectable()
class Db {}

describe('a value that throws when it is probed', () => {
  const strict = () => new Proxy({ a: 1 }, { get: (it, name) => it[name] ?? expect.unreachable(String(name)) });
  const env = () => cleanEnv({ a: '1' }, { a: str() });

  test.each([strict, env])('can be made, given, hooked, read as config, replaced and disposed', async (create) => {
    const User = Object.assign(class extends Array {}, { inject: ['given', 'made', 'instance'] });
    const c = fresh()
      .singleton('made', () => create())
      .resolving(Db, () => {})
      .disposing(Db, () => {});
    c.instance('config', c.instance('instance', create()));
    c.when(User).needs('given').give(create());
    expect([...[...c.make(User)].map(({ a }) => a), c.make(fromConfig('a'))].map(Number)).toEqual([1, 1, 1, 1]);
    c.singleton('made', () => create()).make('made');
    await c.dispose();
  });
});
