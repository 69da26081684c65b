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

describe('Pipeline', () => {
  class Add {
    handle(n, next, by = 1) {
      return next(n + by);
    }
    twice(n, next) {
      return next(n + 2);
    }
  }

  test('runs functions, objects and keys, synchronously if it can', () => {
    const pipeline = new Pipeline(fresh().bind('add', Add)).send(0);
    expect(pipeline.through([(n, next) => `<${next(n)}>`, new Add(), Add, ['add', 10]]).run((n) => n * 2)).toBe('<24>');
    expect([pipeline.through([Add]).via('twice').run(), pipeline.then]).toEqual([2, undefined]);
  });

  test('resolves a pipe only when it is reached, and waits for one that is async', async () => {
    const c = fresh().bind('slow', async () => new Add());
    expect(
      new Pipeline(c)
        .send(0)
        .through([() => 'stopped', 'missing'])
        .run(),
    ).toBe('stopped');
    expect(
      await new Pipeline(c)
        .send(0)
        .through(['slow', async (n, next) => next(n + 1)])
        .run(),
    ).toBe(2);
    fails(() => new Pipeline(c).through([{}]).run(), 'BAD_ARGUMENT', [], /no method handle/);
    fails(() => new Pipeline(c).through([undefined]), 'BAD_ARGUMENT');
  });
});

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
