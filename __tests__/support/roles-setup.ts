import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Starts noting the functions' calls, if every test is about to run. A part cannot show what is unused. */
export default function setup(config: any) {
  const { testPathPatterns, testNamePattern, onlyChanged, onlyFailures, shard } = config;
  if (testPathPatterns.isSet() || testNamePattern || onlyChanged || onlyFailures || shard) return;
  process.env.SENSORSTACK_CALLS = mkdtempSync(join(tmpdir(), 'sensorstack-calls-'));
}
