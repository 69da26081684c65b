// Paths start at the root of the repository, where `npm run test:mutation` runs.
export default {
  mutate: ['src/{activities,execution,ownership}/*.ts'],
  testRunner: 'vitest',
  plugins: [import.meta.resolve('@stryker-mutator/vitest-runner')],
  vitest: { configFile: 'test/mutation/vitest.config.ts', related: false },
  ignorePatterns: ['/*', '!/src', '!/test', '!/*.json', '!/vitest.config.ts', '/test/{compat,recipes}'],
  disableTypeChecks: false,
  // A time-out counts as caught, so a busy machine must not cause one.
  timeoutMS: 60_000,
  dryRunTimeoutMinutes: 20,
  tempDirName: '.tmp/stryker',
  reporters: ['progress', 'clear-text', 'html'],
  clearTextReporter: { reportTests: false, logTests: false },
  htmlReporter: { fileName: '.tmp/mutation.html' },
};
