import { SensorstackClient } from '../../client';
import { eventually, startServer } from '../support/cli';

async function startDemo(data?: string) {
  // A short retention keeps the history short, and the demo has to respect it.
  const server = await startServer(data, ['--demo', '--retention-days', '1'], {
    SENSORSTACK_TOKEN: undefined,
  });
  const token = await eventually(() => /dashboard: \S+\/#token=(\S+)\n/.exec(server.output.stdout)?.[1], 100);
  return { ...server, client: new SensorstackClient({ url: server.url, token }) };
}

test('the demo posts three devices by their own protocols, the cabin freezes, and a second start carries on', async () => {
  const first = await startDemo();
  const protocols: Record<string, unknown> = {};
  for await (const { id, name } of first.client.devices.all()) {
    const { readings } = await first.client.readings.list(id, { include: 'raw' });
    expect(readings.length).toBeGreaterThan(250);
    protocols[name] = readings[0].protocol;
  }
  expect(protocols).toStrictEqual({
    'Garden weather': 'ecowitt',
    'Living room': 'thermostat',
    'Lake cabin': undefined,
  });
  const alert = await eventually(async () => (await first.client.alerts.list()).alerts[0]);
  expect(alert).toMatchObject({ device: 'demo-cabin', rule: 'demo-frost' });
  await first.client.devices.update('demo-cabin', { name: 'My cabin' });
  expect(await first.stop()).toMatchObject({ status: 0, stderr: '' });

  const stopped = Date.now();
  const { client, stop } = await startDemo(first.data);
  await eventually(async () =>
    (await client.devices.list()).devices.every(({ lastSeen }) => Date.parse(lastSeen!) >= stopped - 1000),
  );
  const cabin = await client.devices.get('demo-cabin');
  expect(cabin.name).toBe('My cabin');
  expect(cabin.latest.temperature.value).toBeLessThan(3);
  expect((await client.tokens.list()).tokens).toHaveLength(5);
  expect(await stop()).toMatchObject({ status: 0, stderr: '' });
});
