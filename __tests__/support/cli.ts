import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const BIN = join(__dirname, '../../bin/sensorstack.js');
export const OWNER = 'owner-token-for-tests';

const children = new Set<ChildProcess>();
const folders: string[] = [];

afterAll(async () => {
  await Promise.all([...children].map((child) => child.kill('SIGKILL') && once(child, 'close')));
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function tempFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'sensorstack-')));
  return folders.at(-1)!;
}

/** Starts the real command. It is killed when the test file ends. */
export function launch(args: string[], env: Record<string, string | undefined> = {}) {
  const clean = { ...process.env, SENSORSTACK_URL: undefined, SENSORSTACK_TOKEN: undefined, ...env };
  const child = spawn(process.execPath, [BIN, ...args], { env: clean });
  children.add(child);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([status]) => {
    children.delete(child);
    return { status: status as number | null, ...output };
  });
  return { child, output, ended };
}

export const run = (args: string[], env?: Record<string, string | undefined>) => launch(args, env).ended;

/** Polls until `probe` gives something. */
export async function eventually<T>(probe: () => T | Promise<T>, seconds = 60): Promise<NonNullable<T>> {
  for (const end = Date.now() + seconds * 1000; Date.now() < end;) {
    const result = await probe();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  throw new Error(`Still waiting after ${seconds} s for ${probe}`);
}

/** `sensorstack serve` on a free port, with `OWNER` as its owner token unless `env` says otherwise. */
export async function startServer(
  data = tempFolder(),
  args: string[] = [],
  env: Record<string, string | undefined> = {},
) {
  const server = launch(['serve', '--port', '0', '--data', data, ...args], {
    SENSORSTACK_TOKEN: OWNER,
    ...env,
  });
  const url = await eventually(() => {
    if (server.child.exitCode !== null) throw new Error(`serve ended: ${server.output.stderr}`);
    return /listening on (\S+),/.exec(server.output.stdout)?.[1];
  });
  return {
    ...server,
    url,
    data,
    env: { SENSORSTACK_URL: url, SENSORSTACK_TOKEN: OWNER },
    request: (method: string, path: string, body?: unknown, token = OWNER) =>
      fetch(url + path, {
        method,
        headers: { authorization: `Bearer ${token}` },
        body: body === undefined || typeof body === 'string' ? body : JSON.stringify(body),
      }),
    stop(signal: NodeJS.Signals = 'SIGINT') {
      server.child.kill(signal);
      return server.ended;
    },
  };
}
