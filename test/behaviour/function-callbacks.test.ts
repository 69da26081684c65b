import { Dispatcher, Pipeline } from 'keelson';
import { expect, test } from 'vitest';
import { fresh } from '../support/helpers.js';

test('a `function` that returns nothing is a callback, not a class', async () => {
  const [c, seen] = [fresh(), []];
  const events = new Dispatcher(c);
  events.listen('e', function (value) {
    seen.push(value);
  });
  await events.dispatch('e', 1);
  new Pipeline(c)
    .send(2)
    .through([
      function (value, next) {
        next(value);
      },
    ])
    .run((value) => seen.push(value));
  c.bind('n', () => 3)
    .resolving(function (value) {
      seen.push(value);
    })
    .make('n');
  expect(seen).toEqual([1, 2, 3]);
});
