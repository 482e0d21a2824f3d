const project = (displayName, testMatch, extra = {}) => ({
  displayName,
  testMatch: testMatch.map((pattern) => `<rootDir>/${pattern}`),
  roots: ['<rootDir>/src', '<rootDir>/test'],
  testRunner: '<rootDir>/test/support/runner/run-file.js',
  // Only for the global set-up, which Jest loads by itself.
  transform: { '\\.ts$': '@swc/jest' },
  setupFilesAfterEnv: ['<rootDir>/test/support/environment.ts'],
  ...extra,
});

/** These run a second time, on Debian's PostgreSQL and with the queue on Redis. */
const ENGINE_SUITES =
  'test/e2e/{database,promises-*,polling,model,sources-api,documents-api}.test.ts';

export default {
  testTimeout: 120_000,
  testSequencer: '<rootDir>/test/support/runner/slow-first.js',
  // Node keeps every ES module that a test file loaded.
  workerIdleMemoryLimit: '1500MB',
  projects: [
    project('unit', ['src/**/*.test.ts', 'test/{connectors,tooling}/**/*.test.ts']),
    project('e2e', ['test/e2e/**/*.test.ts'], {
      globalSetup: '<rootDir>/test/support/global-setup.ts',
      globalTeardown: '<rootDir>/test/support/global-teardown.ts',
    }),
    project('real', ['test/real/**/*.test.ts', ENGINE_SUITES], {
      globalSetup: '<rootDir>/test/real/global-setup.ts',
      globalTeardown: '<rootDir>/test/real/global-teardown.ts',
    }),
    project('samples', ['test/samples/**/*.test.ts']),
  ],
};
