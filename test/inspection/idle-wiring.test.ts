import { Container, injecting, named, tagged, token, validate, value } from 'keelson';
import { describe, expect, test } from 'vitest';

const codesOf = (container, roots?) => validate(container, roots).warnings.map(({ code, path }) => [code, ...path]);

class Create {
  run() {}
}
class Remove {
  run() {}
}
const Handler = token('Handler');
const bus = injecting([tagged(Handler)], (handlers) => handlers);

describe('a key that is bound beside its tag', () => {
  const withTag = () => new Container().tag([Create], Handler);

  test('is warned of once, whether or not a list asks for the tag', () => {
    expect(codesOf(withTag().bind(Handler, Remove))).toEqual([['BOUND_BESIDE_TAG', Handler]]);
    expect(codesOf(withTag().bind(Handler, Remove).bind('a', bus).bind('b', bus))).toEqual([
      ['BOUND_BESIDE_TAG', Handler],
    ]);
    expect(codesOf(withTag().bind(Handler, Remove), [Create])).toEqual([]);
  });

  test.each([
    ['is a member', (c) => c.bind(Handler, Remove).tag([Handler], Handler)],
    ['leads to a member', (c) => c.bind(Handler, Create)],
    ['has the value of a member', (c) => c.tag([value(c.instance(Handler, {}))], Handler)],
    ['is the whole tag', (c) => c.bind(Handler, tagged(Handler))],
    ['is made from the whole tag', (c) => c.bind(Handler, bus)],
  ])('is fine if it %s', (_, bind) => {
    expect(codesOf(bind(withTag()))).toEqual([]);
  });
});

test.each(['extend', 'resolving', 'disposing'])('%s() on a tag is warned of', (method) => {
  const c = new Container().tag([Create, Remove], Handler)[method](Handler, (inner) => inner);
  expect(codesOf(c)).toEqual([['UNUSED_HOOK', Handler]]);
});

test('tagged() on a key that has only named bindings is warned of', () => {
  const c = new Container().bind(named(Handler, 'create'), Create).bind('bus', bus);
  expect(validate(c).warnings).toMatchObject([
    { code: 'EMPTY_TAG', message: expect.stringContaining("named(Handler, 'create')") },
  ]);
  expect(codesOf(c.tag([named(Handler, 'create')], Handler))).toEqual([]);
});

describe('a key that only leads to a wider singleton', () => {
  const root = () => new Container().singleton(Create);

  test('is warned of if it is scoped, however it leads there', () => {
    expect(codesOf(root().scoped('own', Create))).toEqual([['SHARED_ANYWAY', 'own']]);
    expect(codesOf(root().alias(Create, 'alias').bind('step', 'alias').scoped('own', 'step'))).toEqual([
      ['SHARED_ANYWAY', 'own'],
    ]);
  });

  test.each(['createChild', 'createScope'])('is warned of if it is a singleton of a container from %s()', (method) => {
    expect(codesOf(root()[method]().singleton('own', Create))).toEqual([['SHARED_ANYWAY', 'own']]);
    expect(codesOf(root()[method]().singleton('own', Create).singleton(Create))).toEqual([]);
  });

  test('is fine if it claims no value of its own, or an extender gives it one', () => {
    expect(codesOf(root().bind('a', Create).singleton('b', Create).scoped('c', Remove))).toEqual([]);
    expect(
      codesOf(
        root()
          .scoped('own', Create)
          .extend('own', (inner) => ({ inner })),
      ),
    ).toEqual([]);
  });
});

describe('a hook that has a list', () => {
  const listed = injecting([Remove], (first) => first);

  test.each(['extend', 'beforeResolving', 'resolving', 'afterResolving', 'disposing'])(
    'is warned of in %s',
    (event) => {
      const c = new Container().singleton(Create);
      c[event](Create, listed);
      expect(codesOf(c)).toEqual([['UNUSED_LIST', Create]]);
      expect(codesOf(c.createChild())).toEqual([['UNUSED_LIST', Create]]);
      expect(c.make(Create)).toBeInstanceOf(Create);
    },
  );

  test('is not warned of where the list is empty', () => {
    const hook = injecting([], () => {});
    expect(codesOf(new Container().singleton(Create).resolving(Create, hook))).toEqual([]);
  });
});
