import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { atMost, type Figure, format, median } from './figure';
import { sensorFields } from './workloads';

export interface Served {
  readonly url: string;
  readonly token: string;
  readonly pid: number;
}

/** Runs `action` against `sensorstack serve`, started as `npm start` starts it. */
export async function withServer<T>(dataDir: string, action: (served: Served) => Promise<T>): Promise<T> {
  const token = randomBytes(16).toString('hex');
  const args = [join(__dirname, '../bin/sensorstack.js'), 'serve', '--port', '0', '--data', dataDir];
  const env = { ...process.env, SENSORSTACK_TOKEN: token };
  const server = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const stopped = once(server, 'exit');
  try {
    for await (const line of createInterface(server.stdout)) {
      const url = /listening on (\S+),/.exec(line)?.[1];
      if (url && server.pid) return await action({ url, token, pid: server.pid });
    }
    throw new Error('The service did not start.');
  } finally {
    server.kill();
    await stopped;
  }
}

async function post({ url, token }: Served, index: number): Promise<void> {
  const reply = await fetch(`${url}/v1/devices/d${index % 100}/readings`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
    body: JSON.stringify(sensorFields(index)),
  });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`A post answered ${reply.status}: ${text}`);
}

const LOAD_SECONDS = 240;
const LOAD_RATE = 200;

/** The process's resident megabytes, each second of a steady load of posts and queries. */
async function memoryUnderLoad(served: Served): Promise<number[]> {
  const samples = [];
  for (let second = 0; second < LOAD_SECONDS; second++) {
    const due = sleep(1000);
    for (let index = 0; index < LOAD_RATE; index += 10) {
      await Promise.all(
        Array.from({ length: 10 }, (_, lane) => post(served, second * LOAD_RATE + index + lane)),
      );
    }
    const headers = { authorization: `Bearer ${served.token}` };
    await (await fetch(`${served.url}/v1/devices/d${second % 100}`, { headers })).arrayBuffer();
    samples.push(
      Number((await promisify(execFile)('ps', ['-o', 'rss=', '-p', String(served.pid)])).stdout) / 1024,
    );
    await due;
  }
  return samples;
}

export async function benchServe(folder: string): Promise<Figure[]> {
  const launches = [];
  for (let run = 0; run < 7; run++) {
    const started = performance.now();
    launches.push(
      await withServer(join(folder, String(run)), (served) =>
        post(served, 0).then(() => performance.now() - started),
      ),
    );
  }
  const seconds = median(launches) / 1000;
  const samples = await withServer(join(folder, 'load'), memoryUnderLoad);
  const minutes = Array.from({ length: LOAD_SECONDS / 60 }, (_, minute) =>
    median(samples.slice(minute * 60, minute * 60 + 60)),
  );
  const growth = (minutes.at(-1) ?? NaN) / (minutes[1] ?? NaN);
  return [
    {
      name: 'serve, from launch to the first stored reading',
      value: `${format(seconds, 2)} s`,
      ...atMost(seconds, 2, ' s'),
    },
    {
      name: `serve, memory by minute at ${LOAD_RATE} readings a second`,
      value: `${minutes.map((megabytes) => format(megabytes)).join(', ')} MB`,
      ...atMost(growth, 1.1, ' of the second minute'),
    },
  ];
}
