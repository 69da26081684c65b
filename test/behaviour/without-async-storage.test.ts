// As in a browser, where only the view that a factory is handed shows which factory is asking.
import { afterAll, expect, test, vi } from 'vitest';
import { ends } from '../support/settling.js';

// Keelson looks for the module once, so this file has a copy of Keelson that no other file shares.
vi.resetModules();
const { Container, Manager, injecting } = await import('keelson');
const { failsAsync, fresh, tick } = await import('../support/helpers.js');
afterAll(() => {
  builtIn.mockRestore();
  vi.resetModules();
});

const { getBuiltinModule } = process;
const builtIn = vi
  .spyOn(process, 'getBuiltinModule')
  .mockImplementation((id) => (id === 'node:async_hooks' ? undefined : getBuiltinModule(id)));

const connect = async (container) => {
  await tick();
  return container.makeAsync('user');
};

test.each([
  ['is a plain function', connect],
  ['lists the container', injecting([Container], connect)],
])(
  'a cycle after an await is seen in a driver whose creator %s',
  async (_, creator) => {
    const c = fresh();
    const manager = new Manager(c, 'cache.default').extend('a', creator);
    c.singleton('user', async () => manager.driverAsync('a'));
    await failsAsync(manager.driverAsync('a'), 'CIRCULAR');
    expect(builtIn).toHaveBeenCalledWith('node:async_hooks');
  },
  10_000,
);

test.each([
  ['an async factory that make began', async (c) => connect(c), (c) => c.make('user')],
  ['a plain function under makeAsync', (c) => connect(c), (c) => c.makeAsync('user')],
])('a cycle after an await is seen in %s', async (_, factory, begin) => {
  const c = fresh().singleton('user', factory);
  const first = Promise.allSettled([(async () => begin(c))()]);
  await failsAsync(ends(c.makeAsync('user')), 'CIRCULAR');
  await first;
});
