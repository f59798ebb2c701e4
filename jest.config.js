const shared = {
  extensionsToTreatAsEsm: ['.ts'],
  setupFilesAfterEnv: ['<rootDir>/__tests__/support/cleanup.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '\\.ts$': ['@swc/jest', { jsc: { parser: { syntax: 'typescript' }, target: 'es2023' } }] },
};

/** Suites that need more than Node, or the package registry, and so are not part of `npm test`. */
const EXTRA_SUITES = ['browser', 'cluster', 'interop', 'open-webui', 'package'];

export default {
  testTimeout: 30_000,
  maxWorkers: 2,
  // On a busy machine a worker can need more than the default 500 ms to exit, and Jest then reports a leak.
  workerGracefulExitTimeout: 5000,
  projects: [
    {
      ...shared,
      displayName: 'main',
      testMatch: ['<rootDir>/__tests__/**/*.test.ts'],
      testPathIgnorePatterns: EXTRA_SUITES.map((suite) => `<rootDir>/__tests__/${suite}/`),
    },
    ...EXTRA_SUITES.map((suite) => ({
      ...shared,
      displayName: suite,
      testMatch: [`<rootDir>/__tests__/${suite}/**/*.test.ts`],
    })),
  ],
};
