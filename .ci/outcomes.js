// Prints "passed NAME" or "failed NAME" for each test that ran, from a report of `jest --json`.
const { readFileSync } = require('node:fs');
const { relative } = require('node:path');

const { testResults = [] } = JSON.parse(readFileSync(process.argv[2], 'utf8') || '{}');
for (const { name, status, assertionResults } of testResults) {
  const file = relative('.', name);
  const ran = assertionResults.filter((test) => ['passed', 'failed'].includes(test.status));
  for (const test of ran) console.log(`${test.status} ${file}: ${test.fullName.replace(/\s+/g, ' ')}`);
  // A file can fail before its first test, or after its last.
  if (status === 'failed' && ran.every((test) => test.status === 'passed')) console.log(`failed ${file}`);
}
