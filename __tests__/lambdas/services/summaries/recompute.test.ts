import { bucketsOf, MINUTE } from '../../../support/history';
import { startService, type TestService } from '../../../support/service';

// Interleavings that the property test meets too seldom to guard.

const sums = async (service: TestService, query = 'every=1d') =>
  (await bucketsOf(service, 'd', `from=2026-01-01&${query}`)).map(({ fields }) => fields.n.sum);

/** Delivers the stream, and runs `meanwhile` just before the first write of an item whose sort key has this start. */
async function settleAround(service: TestService, kind: string, meanwhile: () => Promise<void>) {
  let isReached = false;
  service.intercept = async (call, next) => {
    if (call.operation === 'PutItem' && (call.input as any).Item.sk.S.startsWith(kind)) {
      service.intercept = undefined;
      isReached = true;
      await meanwhile();
    }
    return next(call);
  };
  await service.settle();
  expect(isReached).toBe(true);
}

test.each([
  ['hour', '2026-01-04T10:30Z'],
  ['day', '2026-01-04T11:30Z'],
  ['head', '2026-01-04T11:30Z'],
])('a slow write of the %s does not undo a faster consumer', async (kind, time) => {
  const service = await startService();
  await service.post('d', { time: '2026-01-04T09:00Z', n: 1 });
  await service.settle();
  await service.post('d', { time: '2026-01-04T10:00Z', n: 2 });
  await settleAround(service, kind, async () => {
    await service.post('d', { time, n: 4 });
    await service.settle();
  });
  expect(await sums(service)).toEqual([7]);
  expect((await service.get('/v1/devices/d')).latest.n.value).toBe(4);
});

test('a slow consumer that loses the day to another still gets its own hour into it', async () => {
  const service = await startService();
  await service.post('d', { time: '2026-01-04T10:00Z', n: 1 });
  let release = () => {};
  let slow: Promise<void> | undefined;
  await settleAround(service, 'day', async () => {
    // The second reads the day's version before the first writes it, and writes after.
    await service.post('d', { time: '2026-01-04T11:00Z', n: 2 });
    await new Promise<void>((reached) => {
      slow = settleAround(service, 'day', () => (reached(), new Promise((done) => (release = done))));
    });
  });
  release();
  await slow;
  expect(await sums(service)).toEqual([3]);
});

test('a consumer whose clock is two minutes behind loses no reading to an early recompute', async () => {
  const service = await startService({ now: '2026-01-05T11:59:00Z' });
  await service.post('d', { n: 1 });
  await service.settle();
  service.clock.time += 4 * MINUTE;
  await service.post('d', { time: '2026-01-05T11:59:10Z', n: 2 });
  await settleAround(service, 'head', async () => {
    service.clock.time -= 2 * MINUTE;
    await service.post('d', { time: '2026-01-05T11:59:20Z', n: 4 });
    await service.settle();
    service.clock.time += 2 * MINUTE;
  });
  service.clock.time += 10 * MINUTE;
  await service.sweep();
  expect(await sums(service)).toEqual([7]);
});

test("an hour that holds the device's midnight reaches both its days", async () => {
  const service = await startService();
  await service.call('PATCH', '/v1/devices/d', { body: { timeZone: 'Asia/Kathmandu' } });
  await service.post('d', [
    { time: '2026-01-03T18:10Z', n: 1 },
    { time: '2026-01-03T18:20Z', n: 2 },
  ]);
  await service.settle();
  expect(await sums(service)).toEqual([1, 2]);
});
