import { createRequire } from 'node:module';
import { expect, test, vi } from 'vitest';

const load = createRequire(import.meta.url);

load('./matchers.cjs')(test, expect, vi.fn);
load('./stubs.cjs')(test, {
  stub: (object, name, fake) => vi.spyOn(object, name).mockImplementation(fake),
  watch: (object, name) => vi.spyOn(object, name),
  stubGetter: (object, name, fake) => vi.spyOn(object, name, 'get').mockImplementation(fake),
  calls: (stub) => stub.mock.calls.length,
  restore: (stub) => stub.mockRestore(),
});
