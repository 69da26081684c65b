// What every stubbing library must be able to do. Each runner's own file supplies the library's verbs.
const assert = require('node:assert/strict');
const axios = require('axios');
const { Application, Manager, facade } = require('keelson');
const { mock, spy } = require('keelson/testing');

class Base {
  #name = 'real';
  own = (to) => `${this.#name} ${to}`;
  inherited(to) {
    return `${this.#name} ${to}`;
  }
  get name() {
    return this.#name;
  }
}
class Mailer extends Base {}

const managerOf = (app) => new Manager(app, 'mail').extend('smtp', () => app.make(Mailer));
const withMembers = (app) => Object.assign(() => {}, plain(app));
const plain = () => ({ own: (to) => `real ${to}`, inherited: (to) => `real ${to}` });

/** Each gives an object that has the methods of a Mailer. */
const subjects = {
  'a facade': () => facade(Mailer),
  'a spy': (app) => (spy(app, Mailer), app.make(Mailer)),
  'a facade of a spy': (app) => (spy(app, Mailer), facade(Mailer)),
  'a mock': (app) => (mock(app, Mailer, plain()), app.make(Mailer)),
  'a facade of a mock': (app) => (mock(app, Mailer, plain()), facade(Mailer)),
  'a manager': managerOf,
  'a facade of a manager': (app) => (app.singleton('manager', managerOf), facade('manager')),
  'a callable facade': (app) => (app.singleton('fn', withMembers), facade('fn', { callable: true })),
  'a spy of a function': (app) => (spy(app.singleton('fn', withMembers), 'fn'), app.make('fn')),
  'a callable member': (app) => (app.singleton('api', () => ({ fn: withMembers() })), facade('api').fn),
};

const start = () => new Application({ config: { mail: 'smtp' } }).singleton(Mailer);

module.exports = function stubs(test, { stub, watch, stubGetter, calls, restore }) {
  for (const [kind, subjectOf] of Object.entries(subjects)) {
    for (const name of ['own', 'inherited']) {
      test(`the ${name} method of ${kind} is stubbed, watched and restored`, () => {
        const subject = subjectOf(start());
        const fake = stub(subject, name, () => 'fake');
        assert.deepEqual([subject[name]('a'), calls(fake), calls(subject[name])], ['fake', 1, 1]);
        restore(fake);
        assert.equal(subject[name]('b'), 'real b');

        const watcher = watch(subject, name);
        assert.deepEqual([subject[name]('c'), calls(watcher)], ['real c', 1]);
        restore(watcher);

        const original = subject[name];
        const wrapper = stub(subject, name, (to) => `${original(to)}!`);
        assert.deepEqual([subject[name]('d'), calls(wrapper)], ['real d!', 1]);
        restore(wrapper);
        assert.deepEqual([subject[name]('e'), original('f')], ['real e', 'real f']);
      });
    }
  }

  for (const name of ['own', 'inherited']) {
    test(`a facade's ${name} stub reaches the service, and is restored after the container is disposed`, async () => {
      const app = start();
      const service = app.make(Mailer);
      const before = Object.getOwnPropertyDescriptors(service);
      const watcher = watch(facade(Mailer), name);
      assert.deepEqual([service[name]('a'), calls(watcher)], ['real a', 1]);
      await app.dispose();
      restore(watcher);
      assert.deepEqual(Object.getOwnPropertyDescriptors(service), before);
    });
  }

  test("a facade's getter is stubbed and restored", () => {
    start();
    const Mail = facade(Mailer);
    const fake = stubGetter(Mail, 'name', () => 'fake');
    assert.equal(Mail.name, 'fake');
    restore(fake);
    assert.equal(Mail.name, 'real');
  });

  test('an axios client works and is stubbed, as a member and as a service', async () => {
    const client = () => axios.create({ adapter: async ({ method, url }) => ({ data: `${method} ${url}` }) });
    const app = start().singleton('http', client).singleton('watched', client);
    app.singleton('api', () => ({ http: client() }));
    const watchers = [spy(app, 'api'), spy(app, 'watched')];
    const manager = new Manager(app, 'mail').extend('smtp', () => ({ http: client() }));
    const clients = [facade('api').http, manager.http, facade('http', { callable: true }), app.make('watched')];
    for (const http of clients) {
      http.interceptors.response.use(({ data }) => data);
      assert.deepEqual([await http('/a'), await http.post('/b')], ['get /a', 'post /b']);
      const fake = stub(http, 'get', async () => 'fake');
      assert.equal(await http.get('/c'), 'fake');
      restore(fake);
      assert.equal(await http.get('/d'), 'get /d');
    }
    assert.deepEqual(
      watchers.map((watcher) => watcher.calls.map(({ method }) => method)),
      [['http'], [undefined, 'post', 'get']],
    );
  });
};
