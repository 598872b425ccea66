import { execFileSync } from 'node:child_process';
import { startServer, tempFolder } from '../support/cli';
import { Fleet, ZONE } from './support/fleet';

type Server = Awaited<ReturnType<typeof startServer>>;

const start = (data: string) => startServer(data, ['--time-zone', ZONE, '--sweep-seconds', '1']);

/** A write past the limit is cut short and then fails, as on a full disk. */
function limitFiles({ child }: Server, bytes: number | 'unlimited') {
  execFileSync('prlimit', ['--pid', String(child.pid), `--fsize=${bytes}:`]);
}

async function fill(server: Server, fleet: Fleet, bytes: number) {
  limitFiles(server, bytes);
  const refused = () => fleet.statuses.get(503) ?? 0;
  const [goal, end] = [refused() + 12, Date.now() + 60_000];
  await fleet.load(server.url, () => refused() < goal && Date.now() < end);
  expect(refused()).toBeGreaterThanOrEqual(goal);
}

test('on a full disk writes get 503 and reads go on, and a restart finds every acknowledged reading', async () => {
  const [data, fleet] = [tempFolder(), new Fleet()];
  const server = await start(data);
  await fleet.store(server.url, 50);
  await fill(server, fleet, 150_001);

  expect([...fleet.statuses.keys()].sort()).toEqual([200, 503]);
  expect([...fleet.retryAfter]).toEqual(['5']);
  expect((await server.request('GET', '/v1/devices/a/readings')).status).toBe(200);
  expect(server.output.stderr).toMatch(/file too large/i);
  expect((await server.stop()).status).toBe(0);
  await fleet.verify((await start(data)).url);
});

test('once there is room again writes go on without a restart, and those outlast a crash too', async () => {
  const [data, fleet] = [tempFolder(), new Fleet()];
  const server = await start(data);
  for (const bytes of [100_001, 5_001]) {
    await fill(server, fleet, bytes);
    limitFiles(server, 'unlimited');
    await fleet.store(server.url, 250);
  }
  await server.stop('SIGKILL');
  await fleet.verify((await start(data)).url);
});
