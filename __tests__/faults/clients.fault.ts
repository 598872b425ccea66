import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, OWNER, startServer, tempFolder } from '../support/cli';
import { Fleet, ZONE } from './support/fleet';

const fleet = new Fleet();
let server: Awaited<ReturnType<typeof startServer>>;
let stalled: Promise<number>[];

const head = (device: string, framing: string) =>
  `POST /v1/devices/${device}/readings HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${OWNER}\r\n${framing}\r\n\r\n`;
const whole = (device: string, body: string) => head(device, `Content-Length: ${body.length}`) + body;

async function open() {
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1').setNoDelay();
  await once(socket, 'connect');
  return socket.on('error', () => undefined);
}

const send = (socket: Socket, text: string | Buffer) => new Promise((done) => socket.write(text, done));
const closed = (socket: Socket) => new Promise((done) => socket.resume().on('close', done));
const replyOf = async (socket: Socket) => String((await once(socket, 'data'))[0]);

async function stored(device: string) {
  const { readings }: any = await (await server.request('GET', `/v1/devices/${device}/readings`)).json();
  return readings.map(({ fields }: any) => fields);
}

/** Sends `start`, and then a byte every few seconds. Gives the seconds until the server hangs up. */
async function stall(start: string) {
  const [socket, began] = [await open(), Date.now()];
  await send(socket, start);
  const timer = setInterval(() => socket.write('1'), 3000);
  await closed(socket);
  clearInterval(timer);
  return (Date.now() - began) / 1000;
}

async function heapUsed() {
  server.output.stdout = '';
  server.child.kill('SIGUSR2');
  return Number(await eventually(() => /heap (\d+)\n/.exec(server.output.stdout)?.[1]));
}

beforeAll(async () => {
  const NODE_OPTIONS = `--require ${JSON.stringify(join(__dirname, 'support/heap-probe.js'))}`;
  server = await startServer(tempFolder(), ['--time-zone', ZONE], { NODE_OPTIONS });
  // They take a minute, which the other tests fill.
  const starts = ['POST /v1/devices/', `${head('stalled', 'Content-Length: 1000')}a=`];
  stalled = starts.flatMap((start) => Array.from({ length: 50 }, () => stall(start)));
});

test('a request that is cut off at any byte stores nothing, and disturbs no other', async () => {
  // Most beginnings of these bodies would be readings by themselves.
  const chunked = `${head('cut', 'Transfer-Encoding: chunked')}4\r\na=12\r\n2\r\n34\r\n0\r\n\r\n`;
  const load = fleet.store(server.url, 200, 2);
  for (const text of [whole('cut', 'a,b\n1,23\n4,56'), chunked]) {
    for (let size = 0; size < text.length; size++) {
      for (const hangUp of ['end', 'resetAndDestroy'] as const) {
        const socket = await open();
        await send(socket, text.slice(0, size));
        await closed(socket[hangUp]());
      }
    }
  }
  await load;
  expect(await stored('cut')).toEqual([]);
  expect([...fleet.statuses.keys()]).toEqual([200]);
});

test('a client that hangs up on a long reply, or before any, harms nobody', async () => {
  await server.request('POST', '/v1/devices/long/readings', Array(60).fill({ a: 'x'.repeat(60_000) }));
  for (let round = 0; round < 10; round++) {
    const socket = await open();
    await send(socket, `GET /v1/devices/long/readings HTTP/1.1\r\nAuthorization: Bearer ${OWNER}\r\n\r\n`);
    if (round % 2 === 0) expect(await replyOf(socket)).toMatch(/^HTTP\/1.1 200/);
    socket.resetAndDestroy();
  }
  expect(await stored('long')).toHaveLength(60);
});

test('a request that trickles in byte by byte is stored', async () => {
  const socket = await open();
  const reply = replyOf(socket);
  for (const byte of whole('slow', '{"a":21.5}')) await send(socket, byte).then(() => sleep(10));
  expect(await reply).toMatch(/^HTTP\/1.1 200/);
  socket.destroy();
  expect(await stored('slow')).toEqual([{ a: 21.5 }]);
});

test('an upload that announces a gigabyte gets its 413 after the first megabytes', async () => {
  const socket = await open();
  const reply = replyOf(socket);
  await send(socket, head('huge', `Content-Length: ${2 ** 30}`) + ' '.repeat(5 * 2 ** 20));
  expect(await reply).toMatch(/^HTTP\/1.1 413/);
  socket.destroy();
});

test('a flood of wrong tokens levels off in memory, while good ones go on working', async () => {
  const agent = new Agent({ keepAlive: true });
  const statuses = new Set<number | undefined>();
  let sent = 0;
  const flood = async (until: number) => {
    while (sent < until) {
      const target = `${server.url}/t/wrong-token-number-${sent++}/thermostat`;
      const [reply] = await once(request(target, { method: 'POST', agent }).end('{}'), 'response');
      statuses.add(reply.resume().statusCode);
    }
  };
  const heapAfter = async (count: number) => {
    await Promise.all([...Array.from({ length: 8 }, () => flood(count)), fleet.store(server.url, 100, 1)]);
    await fleet.verify(server.url);
    return heapUsed();
  };
  // The server remembers 10,000 wrong tokens. Their table grows once more, by 0.5 MB. The next 8,000 would add 1 MB to that.
  const full = await heapAfter(11_000);
  expect((await heapAfter(19_000)) - full).toBeLessThan(1_100_000);
  agent.destroy();
  expect([[...statuses], [...fleet.statuses.keys()]]).toEqual([[401], [200]]);
});

test('clients that never finish are dropped, and the series are right after all of this', async () => {
  expect(Math.max(...(await Promise.all(stalled)))).toBeLessThan(90);
  expect(await stored('stalled')).toEqual([]);
  await fleet.verify(server.url);
  const { status, stderr } = await server.stop();
  expect([status, stderr.split('\n').filter((line) => !/^$| Refused /.test(line))]).toEqual([0, []]);
});
