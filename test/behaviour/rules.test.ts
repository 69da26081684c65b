import { factory, inject, injectable, injecting, lazy, optional, singleton, tagged, token } from 'keelson';
import { expect, test, vi } from 'vitest';
import { fails, fresh } from '../support/helpers.js';

const Disk = token('Disk');
class Local {}
class S3 {}

function consumer(dependency = Disk) {
  @injectable([dependency])
  class User {
    constructor(public disk) {}
  }
  return User;
}

test('a rule changes what its classes get directly, and nothing else', () => {
  const [A, B, Other] = [consumer(), consumer(), consumer()];
  @injectable([Other])
  class Outer {
    @inject(Disk) own;
    constructor(public other) {}
  }
  const c = fresh().singleton(Disk, Local);
  c.when([A, B, Outer]).needs(Disk).give(S3);
  const disks = [c.make(A).disk, c.make(B).disk, c.make(Outer).own, c.make(Outer).other.disk, c.make(Disk)];
  expect(disks.map((disk) => disk.constructor)).toEqual([S3, S3, S3, Local, Local]);
});

test('give resolves classes, tokens and dependencies, calls functions, and passes the rest as it is', () => {
  const User = consumer();
  const Other = token('Other');
  const c = fresh()
    .bind(Other, () => 'other')
    .tag(Other, 't');
  c.instance('config', { disk: 'configured' });
  const outcome = (verb, ...args) => (
    c
      .when(User)
      .needs(Disk)
      [verb](...args),
    c.make(User).disk
  );
  expect(
    [Other, tagged('t'), () => 'made', injecting([Other], (x) => `${x}!`), 'text', null, [S3]].map((given) =>
      outcome('give', given),
    ),
  ).toEqual(['other', ['other'], 'made', 'other!', 'text', null, [S3]]);
  expect([
    outcome('giveValue', S3),
    outcome('giveTagged', 't'),
    outcome('giveConfig', 'disk'),
    outcome('giveConfig', 'none', 1),
  ]).toEqual([S3, ['other'], 'configured', 1]);
});

test('a rule follows aliases from either side, and a name or position beats a key', () => {
  const [ByAlias, ByKey] = [consumer('disk'), consumer()];
  const c = fresh();
  c.when(ByAlias).needs(Disk).give(1);
  c.when(ByKey).needs('disk').give(2);
  c.alias(Disk, 'disk');
  expect([c.make(ByAlias).disk, c.make(ByKey).disk]).toEqual([1, 2]);
  c.when(ByKey).needs(0).give(3);
  c.when(ByKey).needs(Disk).give(4);
  expect(c.make(ByKey).disk).toBe(3);
});

test('a rule reaches inside optional, lazy and factory', () => {
  const users = [optional(Disk), lazy(Disk), factory(Disk)].map(consumer);
  const c = fresh();
  c.when(users).needs(Disk).give(1);
  const [first, ...later] = users.map((type) => c.make(type).disk);
  expect([first, ...later.map((get) => get())]).toEqual([1, 1, 1]);
});

test('a class may wrap the key that it is bound to', () => {
  const Cached = consumer();
  const c = fresh().bind(Disk, Cached);
  c.when(Cached).needs(Disk).give(S3);
  expect(c.make(Disk).disk).toBeInstanceOf(S3);
});

test('an extender added to a key that only a rule served builds nothing, and then applies once', () => {
  const [User, Same] = [consumer(), consumer()];
  const extender = vi.fn((disk) => [disk]);
  const c = fresh();
  c.when(User).needs(Disk).give(1);
  c.make(User);
  c.extend(Disk, extender);
  expect(extender).not.toHaveBeenCalled();
  expect(c.make(User).disk).toEqual([1]);
  c.bind(Disk, () => 2)
    .when(Same)
    .needs(Disk)
    .give(Disk);
  expect(c.make(Same).disk).toEqual([2]);
});

test('a singleton that a rule gives stays the one singleton', () => {
  @singleton()
  class Shared {}
  const User = consumer();
  const c = fresh();
  c.when(User).needs(Disk).give(Shared);
  expect(c.make(User).disk).toBe(c.make(Shared));
});

// Minifiers keep: disk
test('a rule that names no parameter is an error that lists them', () => {
  const User = consumer(Local);
  const c = fresh();
  c.when(User).needs('$dsk').give(1);
  fails(() => c.make(User), 'BAD_PARAMETER', [User], /no parameter named dsk.*parameters: disk.*Minifiers/s);
});
