/** @type {import('jest').Config} */
module.exports = {
  roots: ['<rootDir>/__tests__'],
  testEnvironment: require.resolve('./__tests__/support/environment'),
  testMatch: ['**/*.test.ts'],
  transform: { '\\.tsx?$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/cdktf.out'],
  // After a full run, the functions' roles are held against the AWS calls that they made in it.
  globalSetup: '<rootDir>/__tests__/support/roles-setup.ts',
  globalTeardown: '<rootDir>/__tests__/support/roles-teardown.ts',
  testTimeout: 120_000,
  // Most tests wait on the engine's disk threads, so one worker a core is not too many.
  maxWorkers: '100%',
};
