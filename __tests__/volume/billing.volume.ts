import { playDevice } from '../../bench/device-day';
import { hourlyUsage, IDLE_READS_AN_HOUR, PROFILES } from '../../cli/cost/usage';
import { bucketsOf, DAY, HOUR, MINUTE, postAll, readingsFrom } from '../support/history';
import { meterOn } from '../support/meter';
import { startService } from '../support/service';

/** Values as a sensor gives them: a decimal or two, and no pattern to compress. */
const climate = (index: number) => ({
  temperature: Math.round(2000 + 900 * Math.sin(index * 1.7)) / 100,
  humidity: Math.round(550 + 300 * Math.sin(index * 2.3)) / 10,
  pressure: Math.round(101300 + 2500 * Math.sin(index * 0.9)) / 100,
});

test('three fields a minute cost at most 1.15 write units and 2.5 read units a reading, with every cache cold', async () => {
  const service = await startService({ now: '2026-01-04T22:30:00Z' });
  const token = await service.token({ scope: 'write', device: 'cabin' });
  const meter = meterOn(service);
  const minutes = 3 * 60;
  for (let minute = 0; minute < minutes; minute++) {
    // Containers last for minutes at the least. Here every cache that expires has.
    await service.post('cabin', climate(minute), { token });
    await service.settle();
    await service.sweep();
    service.clock.time += MINUTE;
  }
  const { write, read } = meter.take();
  expect(write / minutes).toBeGreaterThan(1);
  expect(write / minutes).toBeLessThanOrEqual(1.15);
  expect(read / minutes).toBeLessThanOrEqual(2.5);
});

test('a year by day reads at most 50 units', async () => {
  const service = await startService({ now: '2026-01-01T12:30:00Z' });
  // A day's summary has the same size whether the day had 2 readings or 1,440, but for the digits of its sums.
  await postAll(
    service,
    'cabin',
    readingsFrom('2025-01-01T10:01:01.123Z', DAY, 365, climate).flatMap(({ time, fields }, day) => [
      { time, fields },
      { time: time + (3 * HOUR) / 4 + day * 997, fields: climate(day + 0.5) },
    ]),
  );
  await postAll(service, 'cabin', readingsFrom('2026-01-01T12:00:00Z', MINUTE, 30, climate));
  await service.settle();
  service.restart();
  const meter = meterOn(service);
  expect(await bucketsOf(service, 'cabin', 'from=2025-01-02&every=1d')).toHaveLength(365);
  const { read } = meter.take();
  expect(read).toBeLessThanOrEqual(50);
});

const within = (actual: number, expected: number, share: number) =>
  Math.abs(actual / expected - 1) <= share ? 'close' : `${actual} is not ${expected}`;

test.each([
  ['sensor', 60, true, 1.15],
  ['sensor', 600, false, 2],
  ['sensor', 3600, false, 7],
  ['station', 60, false, 2.4],
] as const)(
  "the counts for a %s every %d s are the real handlers'",
  async (type, intervalSeconds, withRule, mostWrites) => {
    const played = await playDevice({ type, intervalSeconds, withRule, hours: 1 });
    const { readingsTable, catalog } = hourlyUsage({ type, intervalSeconds, withRule });
    expect(readingsTable.write + catalog.write).toBe(played.write);
    expect(played.write / played.readings).toBeLessThanOrEqual(mostWrites);
    expect(within(readingsTable.read + catalog.read + IDLE_READS_AN_HOUR, played.read, 0.05)).toBe('close');
    if (intervalSeconds > 60) return;
    for (const kind of ['reading', 'hour', 'day'] as const) {
      expect(within(PROFILES[type].bytes[kind], played.bytes[kind], 0.1)).toBe('close');
    }
  },
);
