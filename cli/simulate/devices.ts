import type { Reading } from '../../client';

type Fields = Readonly<Record<string, number | string | boolean>>;

export interface Post {
  readonly path: string;
  readonly contentType: string;
  readonly body: string;
}

/** A kind of device. What it sends follows from a report's serial number, so a run has little to remember. */
export interface DeviceKind {
  readonly name: string;
  /** The fields that a report should read back with. */
  fields(serial: number): Fields;
  post(serial: number, time: number): Post;
  /** What tells a report from the device's others: as it was sent, and as it is read. */
  sentKey(serial: number, time: number): number;
  storedKey(reading: Reading): unknown;
}

function wave(serial: number, middle: number, swing: number, digits = 1): number {
  return Number((middle + swing * Math.sin(serial / 50 + middle)).toFixed(digits));
}

const thermostatFields = (serial: number): Fields => {
  const temperature = wave(serial, 66, 4);
  return { thermostat_on: temperature < 66, temperature, thermostat_value: 66 };
};

export const THERMOSTAT: DeviceKind = {
  name: 'thermostat',
  fields: thermostatFields,
  post(serial, time) {
    const { thermostat_on, temperature, thermostat_value } = thermostatFields(serial);
    const quoted = { temperature: String(temperature), thermostat_value: String(thermostat_value) };
    const body = JSON.stringify({ record_date: new Date(time), thermostat_on, ...quoted });
    return { path: '/thermostat', contentType: 'application/json', body };
  },
  sentKey: (_, time) => time,
  storedKey: ({ time }) => Date.parse(time),
};

/** The 40 fields of a gateway with an outdoor array and a few channels. */
function stationFields(serial: number): Fields {
  const rain = (base: number): number => (base + Math.floor(serial / 20)) / 100;
  const channels = [1, 2, 3, 4].flatMap((channel): [string, number][] => [
    [`temp${channel}f`, wave(serial, 60 + channel, 5)],
    [`humidity${channel}`, wave(serial, 45 + channel, 8, 0)],
    [`batt${channel}`, 0],
  ]);
  return {
    stationtype: 'GW2000A_V3.1.0',
    runtime: serial,
    heap: 115_000,
    tempinf: wave(serial, 70, 2),
    humidityin: wave(serial, 40, 5, 0),
    baromrelin: wave(serial, 29.92, 0.4, 3),
    baromabsin: wave(serial, 29.5, 0.4, 3),
    tempf: wave(serial, 55, 15),
    humidity: wave(serial, 65, 25, 0),
    winddir: (serial * 7) % 360,
    windspeedmph: wave(serial, 7, 6),
    windgustmph: wave(serial, 12, 8),
    maxdailygust: 20,
    solarradiation: wave(serial, 400, 350, 2),
    uv: wave(serial, 4, 3, 0),
    rainratein: wave(serial, 0.1, 0.05, 3),
    eventrainin: rain(0),
    hourlyrainin: 0.03,
    dailyrainin: rain(0),
    weeklyrainin: rain(40),
    monthlyrainin: rain(180),
    yearlyrainin: rain(1250),
    ...Object.fromEntries(channels),
    soilmoisture1: wave(serial, 30, 4, 0),
    soilbatt1: 1.5,
    wh65batt: 0,
    freq: '868M',
    model: 'GW2000A',
    interval: 60,
  };
}

export const STATION: DeviceKind = {
  name: 'station',
  fields: stationFields,
  post(serial) {
    const pairs = Object.entries(stationFields(serial)).map(([name, value]) => `${name}=${value}`);
    // A station's own dates have whole seconds, and would merge reports that come faster than that.
    const body = [`PASSKEY=${'0'.repeat(32)}`, 'dateutc=now', ...pairs].join('&');
    return { path: '/data/report/', contentType: 'application/x-www-form-urlencoded', body };
  },
  sentKey: (serial) => serial,
  storedKey: ({ fields }) => fields.runtime,
};

export interface SimulatedDevice {
  readonly id: string;
  readonly kind: DeviceKind;
  readonly token: string;
  /** The serial number of each acknowledged report, by its key. */
  readonly acknowledged: Map<number, number>;
}
