const { transform } = require('../../jest.config');

/** @type {import('jest').Config} */
module.exports = {
  testMatch: ['**/*.fault.ts'],
  transform,
  testTimeout: 300_000,
  maxWorkers: 2,
  verbose: true,
};
