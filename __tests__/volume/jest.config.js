const { testEnvironment, transform } = require('../../jest.config');

/** @type {import('jest').Config} */
module.exports = {
  testMatch: ['**/*.volume.ts'],
  testEnvironment,
  transform,
  testTimeout: 300_000,
  maxWorkers: 2,
  verbose: true,
};
