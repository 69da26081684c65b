import { inject, injectable, postConstruct } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh, tick } from '../support/helpers.js';

@injectable()
class Db {}

describe('@postConstruct', () => {
  test('runs once for each instance, after properties and before extenders and hooks', () => {
    const log = [];
    class Base {
      @inject(Db) db;
      @postConstruct() open() {
        log.push('base');
      }
      @postConstruct() first() {
        log.push(this.db instanceof Db);
      }
    }
    class Child extends Base {
      @postConstruct() open() {
        log.push('child');
      }
    }
    const c = fresh()
      .singleton(Base, Child)
      .bind('again', (container) => container.make(Base))
      .extend(Child, (child) => (log.push('extend'), child))
      .resolving(Base, () => log.push('hook'));
    for (const key of [Base, 'again', Base]) c.make(key);
    expect(log.splice(0)).toEqual(['child', true, 'extend', 'hook']);
    c.build(Child);
    expect(log).toEqual(['child', true]);
  });

  test('is awaited, and a failure keeps nothing', async () => {
    const connect = vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('up');
    class Pool {
      @postConstruct() async open() {
        await tick();
        this.state = await connect();
      }
    }
    const c = fresh();
    fails(() => c.make(Pool), 'ASYNC', [Pool]);
    await expect(c.singleton(Pool).makeAsync(Pool)).rejects.toThrow('down');
    expect((await c.makeAsync(Pool)).state).toBe('up');
  });

  test('goes only on an instance method', () => {
    fails(() => postConstruct()(Db, 'name', { value() {} }), 'BAD_ARGUMENT');
    fails(() => postConstruct()(Db.prototype, 'field'), 'BAD_ARGUMENT');
    fails(() => postConstruct(Db.prototype, 'open'), 'BAD_ARGUMENT');
  });
});
