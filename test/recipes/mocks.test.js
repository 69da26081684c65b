import assert from 'node:assert/strict';
import { describe, mock, test } from 'node:test';
import { Container, token } from 'keelson';
import { mockUnbound } from './.tmp/dist/automock.js';
import { here, passedUnder } from './workspace.js';

describe('automatic mocks', () => {
  for (const runner of ['Vitest', 'Jest']) {
    test(`the sample passes under ${runner}`, async () => {
      assert.equal(await passedUnder(runner, here('.tmp')), 1);
    });
  }

  test('each unbound token at any depth gets a mock of its own, and bound keys and classes stay real', async () => {
    const [Near, Far, Port] = ['Near', 'Far', 'Port'].map((name) => token(name));
    class Middle {
      static inject = [Far, Port];
      constructor(far, port) {
        Object.assign(this, { far, port });
      }
    }
    class Subject {
      static inject = [Near, Middle];
      constructor(near, middle) {
        Object.assign(this, { near, middle });
      }
    }
    const container = new Container();
    container.instance(Port, 80);
    mockUnbound(container, Subject, () => mock.fn());

    const { near, middle } = await container.makeAsync(Subject);
    near.send();
    assert.equal((await container.makeAsync(Near)).send.mock.callCount(), 1);
    assert.equal(middle.far.send.mock.callCount(), 0);
    assert.ok(middle instanceof Middle);
    assert.equal(middle.port, 80);
  });
});
