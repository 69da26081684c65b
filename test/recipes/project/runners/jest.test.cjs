const { expect, jest: runner, test } = require('@jest/globals');

require('./matchers.cjs')(test, expect, runner.fn);
require('./stubs.cjs')(test, {
  stub: (object, name, fake) => runner.spyOn(object, name).mockImplementation(fake),
  watch: (object, name) => runner.spyOn(object, name),
  stubGetter: (object, name, fake) => runner.spyOn(object, name, 'get').mockImplementation(fake),
  calls: (stub) => stub.mock.calls.length,
  restore: (stub) => stub.mockRestore(),
});
