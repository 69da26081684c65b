import { injectable } from 'keelson';
import { expect, test } from 'vitest';
import { fresh } from '../support/helpers.js';

@injectable()
class Db {}

test('boundHere does not ask the parents', () => {
  const c = fresh().bind('root', Db).supplied('user');
  const scope = c.createScope().bind('own', Db);
  const keys = ['root', 'own', 'user', 'none'];
  expect(keys.map((key) => scope.boundHere(key))).toEqual([false, true, false, false]);
  scope.instance('user', 1);
  scope.singleton('more', Db);
  expect(keys.map((key) => scope.boundHere(key))).toEqual([false, true, true, false]);
  expect(keys.map((key) => scope.createScope().boundHere(key))).not.toContain(true);
  expect(keys.map((key) => c.boundHere(key))).toEqual([true, false, true, false]);
});
