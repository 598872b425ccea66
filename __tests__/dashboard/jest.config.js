const { transform } = require('../../jest.config');

/** @type {import('jest').Config} */
module.exports = {
  testMatch: ['**/*.browser.ts'],
  transform,
  testTimeout: 480_000,
  // Each file has a server and a browser of its own.
  maxWorkers: 2,
  verbose: true,
};
