import { clockText, clockTime, shifted, windowOf, zoomedOut } from '../../dashboard/src/device/range';

const NOW = Date.parse('2026-01-05T12:00:00Z');
beforeAll(() => jest.useFakeTimers({ now: NOW }));
afterAll(() => jest.useRealTimers());

const rangeOf = (query: any) => windowOf(new URLSearchParams(query)).now();

test.each([
  '',
  'range=soon',
  'range=0h',
  'from=2025-02-01&to=2025-01-01',
  'from=x&to=y',
  'from=0001-01-01&to=2025-01-01',
])('the address "%s" shows the last day', (query) =>
  expect(rangeOf(query)).toEqual({ start: NOW - 86_400_000, end: NOW }),
);

test('a step back and a step forward lead to the live view again', () => {
  const back = shifted(rangeOf('range=7d'), -1);
  expect(back).toEqual({ from: '2025-12-22T12:00:00Z', to: '2025-12-29T12:00:00Z' });
  expect(shifted(rangeOf(back), 1)).toEqual({ range: '7d' });
});

test('zooming out stops at now, and at the earliest time that a reading can have', () => {
  expect(zoomedOut(rangeOf('range=2h'))).toEqual({ range: '6h' });
  expect(rangeOf(zoomedOut(rangeOf('range=9000d'))).start).toBe(Date.UTC(1990, 0, 1));
});

test('a time in the hour that the clocks repeat stays itself in a form that is left alone', () => {
  const [zone, second] = ['Europe/Helsinki', Date.parse('2024-10-27T01:30:00.250Z')];
  expect(clockText(second, zone)).toBe('2024-10-27T03:30:00');
  expect(clockTime('2024-10-27T03:30', zone, second)).toBe(second);
  expect(clockTime('2024-10-27T12:00', zone, second)).toBe(Date.parse('2024-10-27T10:00Z'));
});
