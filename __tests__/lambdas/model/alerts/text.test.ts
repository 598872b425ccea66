import { problemText, recoveryText } from '../../../../lambdas/model/alerts/text';

const CABIN = { device: 'cabin', zone: 'UTC' };

test.each([
  [(33 - 32) / 1.8, 3, '0.56'],
  [(31 - 32) / 1.8, 3, '-0.56'],
  [(36 - 32) / 1.8, 3, '2.22'],
  [(37.395 - 32) / 1.8, 3, '2.997'],
  [2.999999999, 3, '2.999999999'],
  [0.000123456789, 1, '0.00012'],
  [0, 60.123456789, '0'],
  [1.2345, 3, '1.2345'],
])('%d under the level %d reads as %s, and never as the level', (value, below, shown) => {
  const rule = { name: 'frost', device: '*', field: 't', below, state: 'WARNING', since: 0 };
  expect(problemText('WARNING', CABIN, rule, { since: 0, value })).toContain(
    `t is ${shown}, alert below ${below} since`,
  );
});

test('the value that resolves an alert is as short', () => {
  expect(recoveryText(CABIN, 'frost', 't', { since: 0, value: 5 / 9, unit: '°C' })).toContain('at 0.56 °C');
});
