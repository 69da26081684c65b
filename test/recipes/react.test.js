import assert from 'node:assert/strict';
import { afterEach, beforeEach, describe, mock, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { JSDOM } from 'jsdom';
import { Container } from 'keelson';
import { Activity, StrictMode, Suspense, act, createElement as h, use, useEffect, useLayoutEffect } from 'react';
import { createRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { DocumentId, Documents } from './.tmp/dist/draft.js';
import { Editor } from './.tmp/dist/editor.js';
import { ContainerProvider, Scope, useService } from './.tmp/dist/services.js';
import { gate } from './workspace.js';

Object.assign(globalThis, { window: new JSDOM().window, IS_REACT_ACT_ENVIRONMENT: true });

let container, element, root, events, misuses, errors;

/** A scoped service that records its life, and any use of it after the end. */
class Probe {
  static inject = [DocumentId, Container];
  loaded = gate();

  constructor(id, scope) {
    Object.assign(this, { id, scope });
    events.push(`open ${id}`);
  }

  touch() {
    try {
      assert.equal(this.scope.make(Probe), this);
    } catch (error) {
      misuses.push(error);
    }
  }

  async [Symbol.asyncDispose]() {
    await setImmediate();
    events.push(`close ${this.id}`);
  }
}

/** Uses its service in all the places where a component can. */
function User({ onRender }) {
  const probe = useService(Probe);
  const effect = () => (probe.touch(), () => probe.touch());
  probe.touch();
  useEffect(effect, [probe]);
  useLayoutEffect(effect, [probe]);
  onRender?.(probe);
  return probe.id;
}

const scope = (id, ...children) => h(Scope, { key: id, setup: (own) => own.instance(DocumentId, id) }, ...children);
const provided = (tree, from = container) => h(StrictMode, null, h(ContainerProvider, { container: from }, tree));
const render = (tree, from) => act(async () => root.render(provided(tree, from)));
const newContainer = () => new Container().supplied(DocumentId).scoped(Probe);

async function end() {
  await act(async () => root.unmount());
  await container.dispose();
}

describe('React under StrictMode', () => {
  beforeEach(() => {
    [events, misuses] = [[], []];
    errors = mock.method(console, 'error', () => {});
    container = newContainer();
    element = globalThis.window.document.createElement('div');
    root = createRoot(element);
  });

  afterEach(async () => {
    await end();
    errors.mock.restore();
    assert.deepEqual(misuses, []);
    assert.deepEqual(
      errors.mock.calls.map((call) => call.arguments),
      [],
    );
  });

  test('each editor has its own draft, which is disposed once, when that editor closes', async () => {
    const posted = mock.method(container.make(Documents).channel, 'postMessage');
    const closed = () => posted.mock.calls.map((call) => call.arguments[0].closed);
    await render([h(Editor, { key: 'left', id: 'a' }), h(Editor, { key: 'right', id: 'b' })]);
    assert.equal(element.innerHTML, '<h1>Document a</h1><h1>Document b</h1>');
    assert.deepEqual(closed(), []);
    await render([h(Editor, { key: 'left', id: 'a' }), h(Editor, { key: 'right', id: 'c' })]);
    assert.equal(element.innerHTML, '<h1>Document a</h1><h1>Document c</h1>');
    assert.deepEqual(closed(), ['b']);
    await end();
    assert.deepEqual(closed(), ['b', 'a', 'c']);
  });

  test('a subtree shares one scope through double effects, renders and reordering', async () => {
    const [a, b] = ['a', 'b'].map((id) => () => scope(id, h(User), h(User)));
    await render([a(), b()]);
    await render([b(), a()]);
    assert.equal(element.textContent, 'bbaa');
    await end();
    assert.deepEqual(events, ['open a', 'open b', 'close b', 'close a']);
  });

  test('an inner scope is disposed before the outer one', async () => {
    await render(scope('outer', h(User), scope('inner', h(User))));
    assert.equal(element.textContent, 'outerinner');
    await end();
    assert.deepEqual(events, ['open outer', 'open inner', 'close inner', 'close outer']);
  });

  test('a child that suspends on its service keeps its scope', async () => {
    let probe;
    const onRender = (own) => use((probe = own).loaded.opened);
    await render(h(Suspense, { fallback: 'loading' }, scope('a', h(User, { onRender }))));
    assert.equal(element.textContent, 'loading');
    await act(async () => probe.loaded.open());
    assert.equal(element.textContent, 'a');
    await end();
    assert.deepEqual(events, ['open a', 'close a']);
  });

  test('a render that React discards builds nothing', async () => {
    const { opened } = gate();
    const Stuck = () => use(opened);
    await render(h(Suspense, { fallback: 'loading' }, scope('a', h(User)), h(Stuck)));
    await end();
    assert.deepEqual(events, []);
  });

  test('a hidden Activity ends its scope, and has a new one when it is shown', async () => {
    const tree = scope('a', h(User));
    for (const mode of ['visible', 'hidden', 'visible']) await render(h(Activity, { mode }, tree));
    assert.equal(element.textContent, 'a');
    await end();
    assert.deepEqual(events.sort(), ['close a', 'close a', 'open a', 'open a']);
  });

  test('a new container gets new scopes', async () => {
    const first = newContainer();
    await render(scope('a', h(User)), first);
    await render(scope('a', h(User)));
    await first.dispose();
    assert.equal(element.textContent, 'a');
    assert.deepEqual(events.sort(), ['close a', 'open a', 'open a']);
  });

  test("on a server, Scope renders nothing and the provider takes the request's scope", async () => {
    assert.equal(renderToString(provided(scope('a', h(User)))), '');
    const request = container.createScope();
    request.instance(DocumentId, 'b');
    assert.equal(renderToString(provided(h(User), request)), 'b');
    assert.deepEqual(events, ['open b']);
  });

  test('the hook says so when there is no provider', () => {
    assert.throws(() => renderToString(h(User)), /no <ContainerProvider>/);
  });
});
