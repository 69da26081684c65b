import fc from 'fast-check';
import { Config, fromConfig } from 'keelson';
import { expect, test } from 'vitest';
import { freshApp, runs } from '../support/helpers.js';

test('a key with a dot is found at any depth', () => {
  const config = new Config({ 'app.name': 'shop', hosts: { 'a.example.com': { 'tls.port': 443, user: null } } });
  const paths = ['app.name', 'hosts.a.example.com.tls.port', 'hosts.a.example.com.user', 'app', 'hosts.a.example'];
  expect(paths.map((path) => config.get(path, 'none'))).toEqual(['shop', 443, null, 'none', 'none']);
  expect(paths.map((path) => config.has(path))).toEqual([true, true, true, false, false]);
});

test('nesting wins over a key with a dot, unless it leads nowhere', () => {
  const config = new Config({ a: { b: { c: 'nested' } }, 'a.b': { c: 'dotted', d: 'only dotted' } });
  expect([config.get('a.b.c'), config.get('a.b.d')]).toEqual(['nested', 'only dotted']);
});

test('set writes under a key with a dot, and leaves its source alone', () => {
  const source = { 'app.name': 'shop', hosts: { 'example.com': { port: 80 } } };
  const config = new Config(source).set('app.name', 'till').set('hosts.example.com.tls.on', true).set('new.key', 1);
  expect(config.all()).toEqual({
    'app.name': 'till',
    hosts: { 'example.com': { port: 80, tls: { on: true } } },
    new: { key: 1 },
  });
  expect(source).toEqual({ 'app.name': 'shop', hosts: { 'example.com': { port: 80 } } });
});

test('setting undefined clears a path that could be read in two ways', () => {
  expect(new Config({ a: { b: 1 }, 'a.b': 2 }).set('a.b', undefined).has('a.b')).toBe(false);
});

test('a key with a dot leads to no prototype', () => {
  const config = new Config({ 'a.b': Object.create({ 'c.d': 1 }), 'e.f': Date });
  expect(['a.b.c.d', 'a.b.__proto__', 'e.f.prototype'].map((path) => config.has(path))).toEqual([false, false, false]);
});

test('fromConfig finds a key with a dot in the config of an application', () => {
  expect(freshApp({ config: { hosts: { 'example.com': 80 } } }).make(fromConfig('hosts.example.com'))).toBe(80);
});

test('whatever the keys, get gives what was set, and a nested value comes first', () => {
  const dotted = (maxLength) =>
    fc.array(fc.constantFrom('a', 'b'), { minLength: 1, maxLength }).map((segments) => segments.join('.'));
  const items = (depth) => fc.dictionary(dotted(2), depth > 0 ? fc.oneof(fc.nat(), items(depth - 1)) : fc.nat());
  fc.assert(
    fc.property(items(2), dotted(4), fc.constantFrom('new', null, undefined), (source, path, value) => {
      const config = new Config(source);
      const nested = path.split('.').reduce((from, key) => from?.[key], source);
      if (nested !== undefined) expect(config.get(path)).toBe(nested);
      config.set(path, value);
      expect([config.get(path), config.has(path)]).toEqual([value, value !== undefined]);
    }),
    runs(300),
  );
});
