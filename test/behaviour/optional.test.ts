import { ifBound, injectable, optional } from 'keelson';
import { expect, test } from 'vitest';
import { fresh } from '../support/helpers.js';

@injectable()
class Db {}

test('ifBound never builds an unbound class, and both it and optional may give null', () => {
  const c = fresh();
  const all = () => [ifBound(Db), ifBound(Db, null), optional('none', null)].map((each) => c.make(each));
  expect(all()).toEqual([undefined, null, null]);
  c.bind(Db);
  expect(all()).toStrictEqual([new Db(), new Db(), null]);
  expect(['a', 'b'].map(optional).map((each) => c.make(each))).toEqual([undefined, undefined]);
});
