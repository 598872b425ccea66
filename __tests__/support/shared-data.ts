import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Public data sets, kept beside the repository and not in it. */
export const SHARED_DATA = join(__dirname, '../../../shared/data');

const isPresent = existsSync(SHARED_DATA);
if (!isPresent) process.stderr.write('Skipping the tests on public data: ../shared/data is absent.\n');

export const testWithData = isPresent ? test : test.skip;

export const readShared = (path: string) => readFileSync(join(SHARED_DATA, path), 'utf8');

/** The rows of the machine-temperature file, with their times as written. */
export function machineTemperatures() {
  const [, ...lines] = readShared('machine-temperature/machine_temperature_system_failure.csv')
    .trim()
    .split(/\r?\n/);
  return lines
    .map((line) => line.split(','))
    .map(([timestamp, value]) => ({ timestamp, value: Number(value) }));
}
