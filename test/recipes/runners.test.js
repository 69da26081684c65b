import assert from 'node:assert/strict';
import { describe, mock as nodeMock, test } from 'node:test';
import { Application, facade } from 'keelson';
import { mock, spy } from 'keelson/testing';
import sinon from 'sinon';
import stubs from './project/runners/stubs.cjs';
import { here, passedUnder } from './workspace.js';

describe('facades and doubles', () => {
  for (const runner of ['Jest', 'Vitest']) {
    test(`pass through the stubs and matchers of ${runner}`, async () => {
      assert.ok((await passedUnder(runner, here('.tmp/runners'))) > 30);
    });
  }

  describe('under node:test', () => {
    stubs(test, {
      stub: (object, name, fake) => nodeMock.method(object, name, fake),
      watch: (object, name) => nodeMock.method(object, name),
      stubGetter: (object, name, fake) => nodeMock.getter(object, name, fake),
      calls: (stub) => stub.mock.callCount(),
      restore: (stub) => stub.mock.restore(),
    });

    for (const [kind, valueOf] of Object.entries({
      'a mock': (app) => (mock(app, 'mail', { from: 'shop' }), app.make('mail')),
      'a spy': (app) => (spy(app, 'mail'), app.make('mail')),
      'a facade': () => facade('mail'),
    })) {
      test(`${kind} can be compared by node:assert`, () => {
        const value = valueOf(new Application().singleton('mail', () => ({ from: 'shop' })));
        const listener = nodeMock.fn();
        listener(value);
        assert.deepEqual(listener.mock.calls[0].arguments, [value]);
        assert.deepEqual({ ...value }, { from: 'shop' });
        assert.notDeepEqual(value, { from: 'other' });
        assert.throws(() => assert.deepEqual({ value }, { value: 1 }), { code: 'ERR_ASSERTION' });
      });
    }
  });

  describe('under sinon', () => {
    stubs(test, {
      stub: (object, name, fake) => sinon.stub(object, name).callsFake(fake),
      watch: (object, name) => sinon.spy(object, name),
      stubGetter: (object, name, fake) => sinon.stub(object, name).get(fake),
      calls: (stub) => stub.callCount,
      restore: (stub) => stub.restore(),
    });

    class Mailer {
      send() {
        return 'real';
      }
    }

    test('a whole facade is stubbed, or given expectations', () => {
      new Application().singleton(Mailer);
      const [Mail, sandbox] = [facade(Mailer), sinon.createSandbox()];
      sandbox.stub(Mail).send.returns('fake');
      assert.equal(Mail.send(), 'fake');
      sandbox.restore();
      sandbox.mock(Mail).expects('send').once().returns('expected');
      assert.equal(Mail.send(), 'expected');
      sandbox.verifyAndRestore();
      sandbox.replace(Mail, 'send', sinon.fake.returns('replaced'));
      assert.equal(Mail.send(), 'replaced');
      sandbox.restore();
      assert.equal(Mail.send(), 'real');
    });

    test('a mock is matched and printed', () => {
      const app = new Application();
      mock(app, Mailer, { send() {} });
      const [mailer, listener] = [app.make(Mailer), sinon.spy()];
      listener(mailer);
      sinon.assert.calledWith(listener, mailer);
      sinon.assert.calledWithMatch(listener, mailer);
      assert.throws(() => sinon.assert.calledWith(listener, {}), /send/);
    });
  });
});

describe('module mocks', () => {
  for (const [runner, count] of Object.entries({ Jest: 4, Vitest: 13 })) {
    test(`classes and tokens still work as keys when ${runner} mocks their module`, async () => {
      assert.equal(await passedUnder(runner, here('.tmp/module-mocks')), count);
    });
  }
});
