import { fn as jestFn } from 'jest-mock';
import * as keelson from 'keelson';
import { injectable } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { fresh } from '../support/helpers.js';

@injectable()
class Db {}

describe.each([
  ['Jest', jestFn],
  ['Vitest', vi.fn],
])('a mock function of %s', (_, fn) => {
  test('is a factory', () => {
    const c = fresh()
      .bind(
        'port',
        fn(() => 80),
      )
      .bind('fixed', fn().mockReturnValue(81));
    expect([c.make('port'), c.make('fixed')]).toEqual([80, 81]);
  });

  test('is a key in a list', () => {
    const Mailer = fn(() => ({}));
    const c = fresh();
    c.instance(Mailer, 'given');
    expect(c.call(keelson.injecting([Mailer], (mailer) => mailer))).toBe('given');
  });

  test('is constructed with nothing if it has no implementation', () => {
    const Users = Object.defineProperty(fn(), 'length', { value: 1 });
    expect(fresh().make(Users)).toBeInstanceOf(Users);
  });

  test('does not fail disposal as the member of a strict automatic mock', async () => {
    const unexpected = fn(() => expect.unreachable());
    const c = fresh().singleton('mock', () => new Proxy({}, { get: () => unexpected }));
    c.make('mock');
    await expect(c.dispose()).resolves.toBeUndefined();
  });

  test('is a class if it stands for one', () => {
    const Fake = fn(function () {
      this.isFake = true;
    });
    expect(fresh().bind(Db, Fake).make(Db)).toBeInstanceOf(Fake);
  });
});
