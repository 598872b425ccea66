const { transform } = require('../../jest.config');

/** @type {import('jest').Config} */
module.exports = {
  testMatch: ['**/*.package.ts'],
  transform,
  testTimeout: 900_000,
  verbose: true,
};
