// Keelson looks once at what its runtime offers, so each test loads a copy of its own.
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { closing, needing, tick } from '../support/helpers.js';

async function loadCopy() {
  vi.resetModules();
  const copy = await import('keelson');
  onTestFinished(() => copy.Container.setInstance(null));
  return copy;
}

afterEach(() => void vi.resetModules());

/** Runs synchronous code with a global replaced, which the test runner must never see. */
function withGlobal(name, value, action) {
  vi.stubGlobal(name, value);
  try {
    return action();
  } finally {
    vi.unstubAllGlobals();
  }
}

describe.each([
  ['no process', undefined],
  ['only the process.env of a bundler', { env: {} }],
])('in a runtime with %s', (_, process) => {
  test('an application builds, waits and terminates', async () => {
    const { Application } = await loadCopy();
    const log = [];
    const application = new Application().singleton('db', async () => (await tick(), closing(log, 'db')));
    await withGlobal('process', process, () => application.makeAsync('db'));
    await application.terminating(() => void log.push('terminating')).terminate();
    expect(log).toEqual(['terminating', 'db']);
  });

  test('a factory that awaits dispose() is CIRCULAR', async () => {
    const { Container } = await loadCopy();
    const c = new Container().singleton('db', async (own) => {
      await tick();
      await withGlobal('process', process, () => own.dispose());
    });
    await expect(withGlobal('process', process, () => c.makeAsync('db'))).rejects.toMatchObject({ code: 'CIRCULAR' });
  });
});

test('where generated code is forbidden it is tried once, since a browser reports each attempt', async () => {
  const { Container } = await loadCopy();
  const c = new Container({ compile: 'eager' });
  const construct = vi.fn(() => {
    throw new EvalError('Refused by the Content Security Policy.');
  });
  const classes = [needing(needing()), needing(needing())];
  const made = withGlobal('Function', new Proxy(Function, { construct }), () => classes.map((type) => c.make(type)));
  expect(made.map((each) => each.constructor)).toEqual(classes);
  expect(construct).toHaveBeenCalledOnce();
});

test('a library’s copy of Keelson finds the global container of the program’s, until it has its own', async () => {
  const [program, library] = [await loadCopy(), await loadCopy()];
  const application = new program.Application();
  library.Container.setInstance(null);
  expect(library.app()).toBe(application);
  const own = new library.Application();
  expect(library.app()).toBe(own);
  expect(program.app()).toBe(application);
});
