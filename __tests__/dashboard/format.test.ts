import { formatExtent } from '../../dashboard/src/format';

test.each([
  [60.169857, 60.171847, undefined, '60.1699 to 60.1718'],
  [0.50001, 0.50004, undefined, '0.50001 to 0.50004'],
  [0.01, 0.04, '%', '0.01 to 0.04%'],
  [17.2222, 21.6666, '°C', '17.2 to 21.7\u00a0°C'],
  [11, 21, '1', '11 to 21\u00a01'],
  [0.3, 0.1 + 0.2, undefined, '0.3'],
  [0, 0, 'mm', '0\u00a0mm'],
])('values from %d to %d %s read "%s"', (low, high, unit, text) => {
  expect(formatExtent(low, high, unit).replaceAll(',', '.')).toBe(text);
});
