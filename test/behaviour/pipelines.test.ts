import { Pipeline } from 'keelson';
import { describe, expect, test } from 'vitest';
import { fails, fresh, gate, rejected, thrown, tick } from '../support/helpers.js';

const append = (text, next, suffix) => next(text + suffix);
const adding = (suffix) => (text, next) => append(text, next, suffix);
const sending = (value) => new Pipeline(fresh()).send(value);
const error = new Error('no');
const fail = () => {
  throw error;
};

describe('pipe', () => {
  test('adds one pipe, several or a list, and through replaces them all', () => {
    const pipeline = sending('').through([adding('a')]);
    pipeline.pipe(adding('b')).pipe(adding('c'), [append, 'd']);
    pipeline.pipe([adding('e'), [append, 'f']]);
    expect([pipeline.run(), pipeline.through([adding('z')]).run()]).toEqual(['abcdef', 'z']);
  });

  test('leaves a run that is under way as it began', () => {
    const pipeline = sending('');
    pipeline.pipe((text, next) => (pipeline.pipe(adding('late')), next(text)));
    expect([pipeline.run(), pipeline.run()]).toEqual(['', 'late']);
  });

  test('adds nothing if one of the pipes is nonsense', () => {
    const pipeline = sending('');
    fails(() => pipeline.pipe(adding('a'), undefined), 'BAD_ARGUMENT', [], /pipe/);
    expect(pipeline.run()).toBe('');
  });
});

describe('finally', () => {
  test('gets the value that was sent, after a result, an early answer or an error', () => {
    const log = [];
    const pipeline = sending('sent').finally((value) => log.push(value));
    expect(pipeline.through([adding('!')]).run((value) => (log.push(value), 'result'))).toBe('result');
    expect(pipeline.through([() => 'early']).run()).toBe('early');
    expect(thrown(() => pipeline.through([fail]).run())).toBe(error);
    expect(log).toEqual(['sent!', 'sent', 'sent', 'sent']);
  });

  test.each(['open', 'fail'])('waits until an async result has settled (%s)', async (settle) => {
    const [log, work] = [[], gate()];
    const pipeline = sending('first').finally((value) => log.push(value));
    const result = pipeline.run(() => work.opened);
    pipeline.send('second');
    await tick();
    expect(log).toEqual([]);
    work[settle]('outcome');
    expect([await (settle === 'open' ? result : rejected(result)), log]).toEqual(['outcome', ['first']]);
  });

  test.each([
    ['a result', () => 'result', 'result'],
    ['an async result', async () => 'result', 'result'],
    ['an error', fail, { error }],
  ])('holds %s back until an async callback is done', async (_, destination, expected) => {
    const [outcomes, cleaning] = [[], gate()];
    const done = sending(0)
      .finally(() => cleaning.opened)
      .run(destination)
      .catch((error) => ({ error }))
      .then((outcome) => outcomes.push(outcome));
    await tick();
    expect(outcomes).toEqual([]);
    cleaning.open('ignored');
    await done;
    expect(outcomes).toEqual([expected]);
  });

  test('runs once if it fails, and its error replaces the result', async () => {
    let calls = 0;
    const pipeline = sending(0).finally(() => (calls++, fail()));
    expect([thrown(() => pipeline.run()), await rejected(pipeline.run(tick)), calls]).toEqual([error, error, 2]);
    expect(await rejected(pipeline.finally(async () => fail()).run())).toBe(error);
  });

  test('keeps only the latest callback, and refuses nonsense', () => {
    const log = [];
    const pipeline = sending(0).finally(() => log.push('first'));
    pipeline.finally(() => log.push('second')).run();
    expect(log).toEqual(['second']);
    fails(() => pipeline.finally('later'), 'BAD_ARGUMENT');
  });
});
