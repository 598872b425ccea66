import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { LOCAL_CONFIG } from '../cli/local/storage';
import type { Wire, WireCall } from '../cli/local/wire';
import { configToVariables } from '../lambdas/model/config';
import { bundle } from '../modules/bundle';
import { atLeast, atMost, type Figure, format, median } from './figure';
import { eventOf, Rig } from './rig';
import { WORKLOADS } from './workloads';

const COLD_ROUNDS = 21;
const WARM_ROUNDS = 5;
const WARM_READINGS = 2000;

// A container: it loads the bundle, and calls it one request at a time. The first half of a warm run only warms.
const CONTAINER = `
  const [file, event, count] = [process.argv[1], JSON.parse(process.argv[2]), Number(process.argv[3])];
  (async () => {
    const loading = performance.now();
    const { handler } = require(file);
    const post = async (times) => {
      for (let n = 0; n < times; n++) if ((await handler(event)).statusCode !== 200) throw new Error('Not stored.');
      return performance.now();
    };
    const first = await post(1);
    const warm = await post(count);
    const before = process.cpuUsage();
    const perSecond = count * 1000 / ((await post(count)) - warm);
    const { user, system } = process.cpuUsage(before);
    console.log(JSON.stringify({ coldMs: first - loading, perSecond, cpuMicroseconds: (user + system) / count }));
    process.exit();
  })();`;

interface Timing {
  readonly coldMs: number;
  readonly perSecond: number;
  /** Of the container alone, without the engine. */
  readonly cpuMicroseconds: number;
}

/** The engine behind DynamoDB's HTTP protocol, so that the bundles run with their own SDK client and sockets. */
async function serveEngine(engine: Wire): Promise<Server> {
  const server = createServer((request, response) => {
    const operation = String(request.headers['x-amz-target']).split('.')[1] ?? '';
    json(request)
      .then((input) => engine({ operation, input: input as WireCall['input'] }))
      .then(({ status, body }) =>
        response.writeHead(status, { 'content-type': 'application/x-amz-json-1.0' }).end(body),
      )
      .catch(() => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** The deployed bundle of `ingest` beside one that only calls PutItem, in turns. */
export async function benchIngest(folder: string): Promise<Figure[]> {
  const rig = await Rig.open(Date.now(), join(folder, 'data'));
  const server = await serveEngine(rig.storage.engine);
  const env = {
    ...configToVariables(LOCAL_CONFIG),
    AWS_ENDPOINT_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: 'bench',
    AWS_SECRET_ACCESS_KEY: 'bench',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  const { path, body } = WORKLOADS.sensor.request(0, rig.now);
  const event = JSON.stringify(eventOf('POST', path, rig.token, body));
  const bundles = {
    ingest: bundle(join(__dirname, '../lambdas/ingest.ts')),
    floor: bundle(join(__dirname, 'floor-handler.ts')),
  };

  const compare = async (rounds: number, count: number): Promise<(key: keyof Timing) => [number, number]> => {
    const found = { ingest: [] as Timing[], floor: [] as Timing[] };
    for (let round = 0; round < rounds; round++) {
      for (const name of ['ingest', 'floor'] as const) {
        const args = ['-e', CONTAINER, join(folder, `${name}.js`), event, String(count)];
        const { stdout } = await promisify(execFile)(process.execPath, args, { env });
        found[name].push(JSON.parse(stdout) as Timing);
      }
    }
    return (key) => [median(found.ingest.map((one) => one[key])), median(found.floor.map((one) => one[key]))];
  };

  try {
    for (const [name, code] of Object.entries(bundles)) await writeFile(join(folder, `${name}.js`), code);
    const warm = await compare(WARM_ROUNDS, WARM_READINGS);
    const [[rate, floorRate], [cpu, floorCpu]] = [warm('perSecond'), warm('cpuMicroseconds')];
    const [cold, floorCold] = (await compare(COLD_ROUNDS, 0))('coldMs');
    const size = bundles.ingest.length / 1000;
    return [
      {
        name: 'warm ingest, readings a second',
        value: `${format(rate)} (${format(rate / floorRate, 2)} of the floor)`,
        baseline: `floor ${format(floorRate)}`,
        ...atLeast(rate / floorRate, 0.75, ' of the floor'),
      },
      {
        name: 'warm ingest, CPU a reading without the engine',
        value: `${format(cpu)} µs`,
        baseline: `floor ${format(floorCpu)} µs`,
      },
      {
        name: 'cold start to the first stored reading',
        value: `${format(cold)} ms (${format(cold / floorCold, 2)} of the floor)`,
        baseline: `floor ${format(floorCold)} ms`,
        ...atMost(cold / floorCold, 1.5, ' of the floor'),
      },
      {
        name: 'ingest bundle',
        value: `${format(size)} KB`,
        baseline: `floor ${format(bundles.floor.length / 1000)} KB`,
        ...atMost(size, 480, ' KB'),
      },
    ];
  } finally {
    server.close();
    await rig.storage.close();
  }
}
