import { knownField } from '../../../lambdas/protocols/known-fields';

test.each([
  ['ecowitt', 'tempf', { label: 'Outdoor temperature', unit: '°F', kind: 'gauge', group: 'outdoor' }],
  ['ecowitt', 'tempinf', { label: 'Indoor temperature', group: 'indoor' }],
  ['ambient', 'temp10f', { label: 'Temperature, channel 10', unit: '°F' }],
  ['ecowitt', 'pm25_avg_24h_ch2', { label: 'PM2.5, channel 2, 24-hour mean', unit: 'µg/m³' }],
  ['ecowitt', 'winddir_avg10m', { kind: 'direction' }],
  ['ecowitt', 'dailyrainin', { kind: 'counter', unit: 'in' }],
  ['ecowitt', 'drain_piezo', { kind: 'counter', unit: 'in' }],
  ['ecowitt', 'maxdailygust', { kind: 'gauge', unit: 'mph' }],
  ['ecowitt', 'hourlyrainin', { kind: 'gauge', unit: 'in' }],
  ['ambient', 'hourlyrainin', { kind: 'gauge', unit: 'in/h' }],
  ['ecowitt', 'batt3', { low: { atLeast: 1 }, group: 'battery' }],
  ['ambient', 'batt3', { low: { atMost: 0 } }],
  ['ecowitt', 'pm25batt1', { low: { atMost: 1 } }],
  ['ecowitt', 'lightning', { unit: 'km' }],
  ['ecowitt', 'depth_ch1', { unit: 'mm' }],
  ['ecowitt', 'heap', { group: 'housekeeping' }],
  ['ecowitt', 'freq', { group: 'housekeeping' }],
  ['wunderground', 'outtemp', { unit: '°C' }],
  ['wunderground', 'dailyrain', { kind: 'counter', unit: 'mm' }],
  ['thermostat', 'temperature', { unit: '°F' }],
] as const)('from %s, %s means %j', (protocol, name, info) => {
  expect(knownField(protocol, name)).toMatchObject(info);
});

test.each(['novel', 'temp#f', 'temp0f', 'constructor', '__proto__', ''])(
  '%j is not a known field',
  (name) => {
    expect(knownField('ecowitt', name)).toBeUndefined();
  },
);
