import { Config } from 'keelson';
import { describe, expect, test } from 'vitest';

describe('Config', () => {
  test('reads and writes dotted paths, and leaves its source alone', () => {
    const source = { db: { port: 0, user: null, hosts: ['a'] } };
    const config = new Config(source).set('db.hosts.1', 'b').set('db.port.deep', 1);
    expect([config.get('db.user', 'x'), config.get('none', 'x'), config.has('db.user'), config.has('db.none')]).toEqual(
      [null, 'x', true, false],
    );
    expect(config.all()).toEqual({ db: { port: { deep: 1 }, user: null, hosts: ['a', 'b'] } });
    expect(source).toEqual({ db: { port: 0, user: null, hosts: ['a'] } });
  });

  test.each(['__proto__.x', 'constructor.prototype.x', 'toString', 'type.prototype', 'list.map'])(
    'reaches no prototype by %s',
    (path) => {
      const config = new Config({ type: Date, list: [] });
      expect([config.has(path), config.set(path, 1).get(path)]).toEqual([false, 1]);
      expect([{}.x, config.all().x]).toEqual([undefined, undefined]);
    },
  );
});
