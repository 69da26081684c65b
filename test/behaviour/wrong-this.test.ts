import { markRaw, reactive } from '@vue/reactivity';
import { Application, Config, Container, ContainerError, Dispatcher } from 'keelson';
import { describe, expect, test } from 'vitest';
import { fails, fresh } from '../support/helpers.js';

class Thing {
  run() {}
}
/** Between them, these get every method past the check of its arguments. */
const ARGUMENTS = [
  [],
  ['key'],
  ['key', 'other'],
  ['key', () => {}],
  [() => {}],
  [Thing],
  [[Thing]],
  [[Thing, 'run'], () => {}],
];

const methodsOf = (type) =>
  Reflect.ownKeys(type.prototype).filter(
    (name) =>
      !['constructor', 'prepareFor', 'copyFrom'].includes(name) &&
      typeof Object.getOwnPropertyDescriptor(type.prototype, name).value === 'function',
  );

describe.each([
  ['Container', Container, () => new Container()],
  ['Application', Application, () => new Application({ global: false })],
  ['Config', Config, () => new Config()],
  ['Dispatcher', Dispatcher, () => new Dispatcher()],
])('every method of %s', (_, type, create) => {
  test.each([
    ['destructured', () => undefined],
    ['put on another object', () => ({})],
    ['behind a proxy', (object) => new Proxy(object, {})],
    ["in Vue's reactive state", reactive],
  ])('that is %s works, or says why not', async (_, receiverOf) => {
    for (const name of methodsOf(type)) {
      for (const args of ARGUMENTS) {
        const call = async () => type.prototype[name].apply(receiverOf(create()), args);
        const error = await call().then(
          () => undefined,
          (error) => error,
        );
        expect(error === undefined || error instanceof ContainerError, `${String(name)}: ${error}`).toBe(true);
      }
    }
  });
});

test('the error gives ways out that work', () => {
  const c = fresh()
    .bind('db', () => 'db')
    .bind('repo', ({ make }) => make('db'));
  fails(() => c.make('repo'), 'BAD_ARGUMENT', undefined, /destructure/);
  fails(() => reactive({ c }).c.make('db'), 'BAD_ARGUMENT', undefined, /markRaw/);
  expect(reactive({ c: markRaw(c) }).c.make('db')).toBe('db');
});
