// What the `expect` of Jest and that of Vitest must both make of doubles and facades.
const { Application, Manager, facade, token } = require('keelson');
const { mock, spy } = require('keelson/testing');

class Mailer {
  from = 'shop';
  send() {}
}
const Send = token('Send');

const values = {
  'a mock': (app) => (mock(app, Mailer, { send() {} }), app.make(Mailer)),
  'a mock of a token': (app) => (mock(app, Send, { send() {} }), app.make(Send)),
  'a spy': (app) => (spy(app, Mailer), app.make(Mailer)),
  'a facade': () => facade(Mailer),
  'a facade of a mock': (app) => (mock(app, Mailer, { send() {} }), facade(Mailer)),
  'a manager': (app) => new Manager(app, 'mail').extend('smtp', () => new Mailer()),
};

module.exports = function matchers(test, expect, fn) {
  for (const [kind, valueOf] of Object.entries(values)) {
    test(`${kind} can be compared`, () => {
      const value = valueOf(new Application({ config: { mail: 'smtp' } }).singleton(Mailer));
      const listener = fn();
      listener(value);
      expect(listener).toHaveBeenCalledWith(value);
      expect(listener).toHaveBeenCalledWith(expect.anything());
      expect({ value }).toEqual({ value });
      expect([value]).toStrictEqual([value]);
      expect([1, value]).toContainEqual(value);
      expect({ value, more: 1 }).toEqual(expect.objectContaining({ value }));
    });
  }

  test('a failure shows the members of a mock', () => {
    const value = values['a mock'](new Application());
    expect(() => expect(value).toBe(1)).toThrow(/send/);
    expect(() => expect({ value }).toEqual({ value: 1 })).toThrow(/value/);
    expect(value).not.toEqual({ other: 1 });
  });

  test('a facade and a spy equal their service', () => {
    const app = new Application().singleton(Mailer);
    expect(facade(Mailer)).toEqual({ from: 'shop' });
    expect(values['a spy'](app)).toStrictEqual(new Mailer());
  });

  test('a mock function is one through a mock, a spy and a facade', () => {
    const app = new Application();
    mock(app, Mailer, { send: fn() });
    mock(app, Send, fn());
    const { calls } = spy(app, Mailer);
    for (const send of [facade(Mailer).send, app.make(Send)]) {
      send.mockReturnValue('sent');
      expect(send('ada')).toBe('sent');
      expect(send).toHaveBeenCalledWith('ada');
      expect(() => expect(send).toHaveBeenCalledTimes(2)).toThrow(/2/);
    }
    expect(calls).toEqual([{ method: 'send', args: ['ada'], result: 'sent' }]);
  });
};
