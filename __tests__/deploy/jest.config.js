const { transform } = require('../../jest.config');

/** @type {import('jest').Config} */
module.exports = {
  testMatch: ['**/*.deploy.ts'],
  transform,
  testTimeout: 900_000,
  // Terraform mostly waits for resources to settle.
  maxWorkers: 3,
  verbose: true,
};
