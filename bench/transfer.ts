import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { isDeepStrictEqual } from 'node:util';

// Import and export at growing sizes: the real command, against `sensorstack serve` on an empty folder.
// Alone: npx tsx bench/transfer.ts [ROWS...]

export interface TransferResult {
  readonly step: string;
  readonly rows: number;
  readonly seconds: number;
  /** Of the command alone, without the service. */
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

const ROOT = join(__dirname, '..');
const START = Date.UTC(2023, 0, 1);

// The launcher builds dist/cli.js, and its bundler would count toward the command's memory.
const MEASURED = `
  process.on('exit', () => require('fs').writeSync(3, JSON.stringify(process.resourceUsage())));
  require(${JSON.stringify(join(ROOT, 'dist/cli.js'))}).main(['node', ...process.argv]);`;

/** One a minute. */
function reading(index: number): { time: string; fields: { humidity: number; temperature: number } } {
  const fields = { humidity: index % 101, temperature: (((index * 37) % 600) - 200) / 10 };
  return { time: new Date(START + index * 60_000).toISOString(), fields };
}

function csvLine(index: number): string {
  if (index === 0) return 'time,humidity,temperature';
  const { time, fields } = reading(index - 1);
  return `${time},${fields.humidity},${fields.temperature}`;
}

function* csvFile(rows: number): Generator<string> {
  for (let index = 0; index <= rows; index++) yield `${csvLine(index)}\n`;
}

async function checkLines(
  path: string,
  count: number,
  isRight: (line: string, index: number) => boolean,
): Promise<void> {
  let index = 0;
  for await (const line of createInterface(createReadStream(path)))
    if (!isRight(line, index++)) throw new Error(`Line ${index} of the export is wrong: ${line}`);
  if (index !== count) throw new Error(`The export has ${index} lines, not ${count}.`);
}

async function urlOf(server: ChildProcess): Promise<string> {
  for await (const line of createInterface(server.stdout as Readable)) {
    const url = /listening on (\S+),/.exec(line)?.[1];
    if (url) return url;
  }
  throw new Error('The service did not start.');
}

async function measure(
  args: string[],
  env: NodeJS.ProcessEnv,
): Promise<Omit<TransferResult, 'step' | 'rows'>> {
  const started = performance.now();
  const child = spawn(process.execPath, ['-e', MEASURED, ...args], {
    env,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  const [report, errors] = await Promise.all([
    text(child.stdio[3] as Readable),
    text(child.stderr as Readable),
    once(child, 'close'),
  ]);
  if (child.exitCode !== 0) throw new Error(`${args.join(' ')} failed: ${errors}`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(report) as NodeJS.ResourceUsage;
  return {
    seconds: Math.round((performance.now() - started) / 100) / 10,
    cpuSeconds: Math.round((userCPUTime + systemCPUTime) / 1e5) / 10,
    peakMegabytes: Math.round(maxRSS / 1024),
  };
}

async function atSize(rows: number): Promise<TransferResult[]> {
  const folder = await mkdtemp(join(tmpdir(), 'sensorstack-bench-'));
  const [source, csv, jsonl] = [join(folder, 'in.csv'), join(folder, 'out.csv'), join(folder, 'out.jsonl')];
  const env = { ...process.env, SENSORSTACK_TOKEN: randomBytes(16).toString('hex') };
  const serve = [join(ROOT, 'bin/sensorstack.js'), 'serve', '--port', '0', '--data', join(folder, 'data')];
  const server = spawn(process.execPath, serve, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const stopped = once(server, 'exit');
  try {
    const flags = ['--device', 'bench', '--url', await urlOf(server)];
    await pipeline(csvFile(rows), createWriteStream(source));
    const results: TransferResult[] = [];
    for (const [step, ...args] of [
      ['import CSV', 'import', source],
      ['export CSV', 'export', '--output', csv],
      ['export JSON Lines', 'export', '--output', jsonl],
      ['read JSON Lines (dry run)', 'import', jsonl, '--dry-run'],
    ] as const) {
      results.push({ step, rows, ...(await measure([...args, ...flags], env)) });
    }
    await checkLines(csv, rows + 1, (line, index) => line === csvLine(index));
    await checkLines(jsonl, rows, (line, index) => isDeepStrictEqual(JSON.parse(line), reading(index)));
    return results;
  } finally {
    server.kill();
    await stopped;
    await rm(folder, { recursive: true, force: true });
  }
}

/** Throws if an export differs from what was imported. */
export async function benchTransfer(
  sizes: readonly number[] = [5000, 50_000, 500_000],
): Promise<TransferResult[]> {
  const results: TransferResult[] = [];
  for (const rows of sizes) results.push(...(await atSize(rows)));
  return results.sort((a, b) => a.step.localeCompare(b.step));
}

if (require.main === module) {
  const sizes = process.argv.slice(2).map(Number);
  if (!sizes.every((rows) => Number.isInteger(rows) && rows > 0))
    throw new Error('Give numbers of rows, such as 5000 50000.');
  void benchTransfer(sizes.length > 0 ? sizes : undefined).then((results) => console.table(results));
}
