const { exports: entries } = require('keelson/package.json');

const names = Object.keys(entries)
  .filter((path) => path !== './package.json')
  .map((path) => `keelson${path.slice(1)}`);

test.each(names)('%s loads', (name) => {
  expect(Object.keys(require(name))).not.toEqual([]);
});

test('the entry points share one core', async () => {
  const { Container, app } = require('keelson');
  const { runInScope } = require('keelson/node');
  const { swap } = require('keelson/testing');
  const container = new Container().scoped('clock', () => 'real');
  swap(container, 'clock', 'fake');
  expect(await runInScope(container, async () => app('clock'))).toBe('fake');
});

test('emitted types are read', () => {
  const { Container, injectable } = require('keelson');
  class Db {}
  class Users {
    constructor(db) {
      this.db = db;
    }
  }
  // What tsc emits for a decorated class.
  Reflect.decorate([injectable(), Reflect.metadata('design:paramtypes', [Db])], Users);
  expect(new Container().make(Users).db).toBeInstanceOf(Db);
});
