export const SETUP_PROTOCOLS = [
  'ecowitt',
  'ambient',
  'wunderground',
  'thermostat',
  'http',
  'influx',
] as const;
export type SetupProtocol = (typeof SETUP_PROTOCOLS)[number];

export interface Setup {
  readonly protocol: SetupProtocol;
  readonly device: string;
  readonly token: string;
  /** As `/v1/me` gives them. */
  readonly service: { readonly ingestUrl: string; readonly relayUrl: string | null };
  /** This machine's addresses on its networks, for a service that is reached through loopback. @default none */
  readonly addresses?: readonly string[];
}

export interface SetupStep {
  readonly text: string;
  /** The boxes of a form, and what goes into each. */
  readonly entries?: readonly { readonly label: string; readonly value: string }[];
  /** A URL or a command, to copy whole. */
  readonly code?: string;
}

export interface SetupInstructions {
  readonly steps: readonly SetupStep[];
  /** What has to happen before the device can reach the service. */
  readonly notes: readonly string[];
}

interface Destination {
  readonly url: URL;
  readonly notes: readonly string[];
}

const STATIONS: readonly SetupProtocol[] = ['ecowitt', 'ambient', 'wunderground'];
const LOOPBACK = /^(?:localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/;

function stationDestination({ ingestUrl, relayUrl }: Setup['service']): Destination {
  if (relayUrl?.startsWith('http:')) return { url: new URL(relayUrl), notes: [] };
  const host = relayUrl === null ? 'relay-host.invalid' : new URL(relayUrl).host;
  return {
    url: new URL(`http://${host}`),
    notes: [
      `Stations send plain HTTP, and ${ingestUrl} takes only HTTPS, so they need the relay.`,
      'Set relay: { allowHttp: true } for this environment in stacks/environments.ts, and deploy.',
      ...(relayUrl === null ? [`Then use the host of the relay_url output in place of ${host}.`] : []),
    ],
  };
}

function destinationOf({ protocol, service, addresses = [] }: Setup): Destination {
  const url = new URL(service.ingestUrl);
  if (STATIONS.includes(protocol) && url.protocol === 'https:') return stationDestination(service);
  if (!LOOPBACK.test(url.hostname)) return { url, notes: [] };
  const notes = ['Other machines reach the server only if it was started with --host 0.0.0.0.'];
  const [address, ...others] = addresses;
  if (address === undefined) {
    return { url, notes: [...notes, `On them, use this machine's address in place of ${url.hostname}.`] };
  }
  if (others.length > 0) notes.push(`This machine also has the addresses ${others.join(', ')}.`);
  if (STATIONS.includes(protocol)) url.hostname = address;
  // A program may well run beside the server, where loopback works as it is.
  else notes.push(`On them, use ${address} in place of ${url.hostname}.`);
  return { url, notes };
}

function form(text: string, boxes: Readonly<Record<string, string>>): SetupStep {
  return { text, entries: Object.entries(boxes).map(([label, value]) => ({ label, value })) };
}

/** Also encodes what a shell would read as its own. */
function encodeName(name: string): string {
  return encodeURIComponent(name).replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
}

function steps({ protocol, device, token }: Setup, url: URL): SetupStep[] {
  const base = url.href.replace(/\/$/, '');
  const prefix = url.pathname.replace(/\/$/, '');
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const station = (app: string, kind: string, boxes: Record<string, string>): SetupStep[] => [
    form(`In ${app}, open the station's Customized upload, enable it, and enter:`, {
      Protocol: kind,
      Server: url.hostname,
      ...boxes,
      Port: port,
      'Upload interval': '60',
    }),
  ];
  switch (protocol) {
    case 'ecowitt':
      return station('the WSView Plus or Ecowitt app', 'Ecowitt', {
        Path: `${prefix}/t/${token}/data/report/`,
      });
    case 'ambient':
      return station('the awnet app', 'Ambient Weather', { Path: `${prefix}/t/${token}/data/report?` });
    case 'wunderground':
      return station("the station's app", 'Wunderground', {
        Path: `${prefix}/weatherstation/updateweatherstation.php?`,
        // Firmware does not encode it, and the token names the device anyway.
        'Station ID': device.replace(/[^\w-]/g, '') || 'station',
        'Station key': token,
      });
    case 'thermostat':
      return [{ text: "Set the thermostat's URL to:", code: `${base}/t/${token}/thermostat` }];
    case 'http': {
      const path = `/v1/devices/${encodeName(device)}/readings`;
      return [
        {
          text: 'Post JSON, a form or CSV:',
          code: `curl -H 'Authorization: Bearer ${token}' -d '{"temperature":21.5}' '${base}${path}'`,
        },
        { text: 'A device that cannot set a header posts to:', code: `${base}/t/${token}${path}` },
      ];
    }
    case 'influx':
      return [
        form('Set up the sender for InfluxDB 2:', {
          URL: base,
          Token: token,
          Organization: 'sensorstack',
          Bucket: 'sensorstack',
        }),
        { text: 'For InfluxDB 1, give the token as the password, with any user and database.' },
        {
          text: 'Each line names its device: by its tag device, device_id, sensor_id, entity_id or host, else its measurement.',
        },
      ];
  }
}

/** The token to create for a device. An InfluxDB sender carries many devices, so its token is bound to none. */
export function setupToken(
  protocol: SetupProtocol,
  device: string,
): { scope: 'write'; name: string; device?: string } {
  return { scope: 'write', name: device, device: protocol === 'influx' ? undefined : device };
}

/** What to type into a device or its app. */
export function setupInstructions(setup: Setup): SetupInstructions {
  const { url, notes } = destinationOf(setup);
  return { steps: steps(setup, url), notes };
}
