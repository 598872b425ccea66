/** What went into the folder `format-1`. Neither may change: they stand for users' data. */
export const STORED_AT = Date.parse('2026-01-05T12:30:00Z');

export const TOKENS = {
  owner: { secret: 'format-1-owner-token', scope: 'owner', tenant: 'default' },
  cabin: {
    secret: 'format-1-cabin-token',
    scope: 'write',
    tenant: 'default',
    device: 'cabin',
    name: 'Cabin',
  },
  guest: {
    secret: 'format-1-guest-token',
    scope: 'read',
    tenant: 'guests',
    expiresAt: Date.parse('2036-01-01'),
  },
} as const;

/** Its midnight is inside a UTC hour. */
export const ZONE = 'Asia/Kathmandu';
export const SETTINGS = {
  name: 'Lake cabin',
  timeZone: ZONE,
  fields: {
    temperature: { label: 'Inside', unit: '°C' },
    rain: { kind: 'counter' },
    wind: { kind: 'direction' },
  },
};

/** Two days, up to the hour under way. */
export const CABIN = Array.from({ length: 73 }, (_, index) => ({
  time: STORED_AT - (72 - index) * 40 * 60_000 - 60_000,
  fields: {
    temperature: (((index * 37) % 200) + 50) / 10,
    rain: (index % 9) / 4,
    wind: (index * 41) % 90,
    pump: { on: index % 3 === 0 },
  },
}));

/** The last reading, which fires the rule. */
export const FROST = { time: STORED_AT, fields: { temperature: -2 } };

/** Its stream record was still undelivered. */
export const ODD_FIELDS =
  '{"__proto__":{"":[1,"ü"]},"count":18446744073709551615,"huge":1e+300,"text":"=1+1"}';
export const ODD_TIME = '2025-12-24T18:00:00.000Z';

export const THERMOSTAT = {
  record_date: '2026-01-04T20:00:00-06:00',
  thermostat_on: true,
  temperature: 65.5,
  thermostat_value: 64,
};
export const STATION_TEXT = 'dateutc=2026-01-05+09:00:00&tempf=50.0&dailyrainin=0.10';

export const CHANNEL = {
  type: 'webhook',
  url: 'https://hooks.example/frost',
  secret: 'format-1-signing-secret',
};
export const RULES = {
  frost: {
    device: 'cab*',
    field: 'temperature',
    below: 3,
    clearAt: 5,
    state: 'FROST',
    operator: 'liz',
    notify: [],
  },
  quiet: { device: 'cabin', silentFor: '2h', notify: [] },
};
export const ENTRY = {
  state: 'OPEN',
  time: '2026-01-04T08:00:00.000Z',
  operator: 'liz',
  escalatedTo: 'sara',
  note: 'Door',
};
