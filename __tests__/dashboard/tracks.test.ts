import { SensorstackClient } from '../../client';
import { loadTracks, type Tracks } from '../../dashboard/src/chart/tracks';

const MINUTE = 60_000;
const NOW = Date.parse('2026-01-05T12:00:00Z');

/** The last hour at `now`, of readings at so many minutes from `NOW`. */
function lastHour(now: number, minutes: number[], previous?: Tracks) {
  const fetch = async (url: any) => {
    const [from, to] = ['from', 'to'].map((name) => Date.parse(new URL(url).searchParams.get(name)!));
    const readings = minutes
      .map((minute) => NOW + minute * MINUTE)
      .filter((time) => time >= from && !(time >= to))
      .map((time) => ({ time: new Date(time).toISOString(), fields: {} }));
    return Response.json({ readings, next: null });
  };
  const request = { device: 'd', zone: 'UTC', fields: [], isLive: true };
  return loadTracks(
    new SensorstackClient({ url: 'http://127.0.0.1', fetch }),
    { ...request, range: { start: now - 60 * MINUTE, end: now } },
    new AbortController().signal,
    previous,
  );
}
const minutesOf = ({ readings }: Tracks) => readings!.map(({ time }) => (Date.parse(time) - NOW) / MINUTE);

test('a live range runs on to a reading that is dated ahead, which hides none that come after it', async () => {
  const first = await lastHour(NOW, [-10, 40]);
  expect(first.range).toEqual({ start: NOW - 60 * MINUTE, end: NOW + 40 * MINUTE });
  expect(minutesOf(await lastHour(NOW + 2 * MINUTE, [-10, 1, 40], first))).toEqual([-10, 1, 40]);
});

test('a reading that is far ahead does not squeeze the last hour into a corner', async () => {
  const tracks = await lastHour(NOW, [-10, 23 * 60]);
  expect(tracks.range.end).toBe(NOW);
  expect(minutesOf(tracks)).toEqual([-10]);
});
