import { Command } from 'commander';
import { addAlert } from '../../../cli/commands/alert';
import { addChannel } from '../../../cli/commands/channel';
import { addRule } from '../../../cli/commands/rule';
import { addStatus } from '../../../cli/commands/status';
import { eventually, OWNER, startServer } from '../../support/cli';
import { startReceiver } from '../../support/receiver';

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(
  async () =>
    void (server = await startServer(undefined, ['--allow-private-webhooks', '--sweep-seconds', '3600'])),
);

/** Runs a command in this process, and returns what it printed. */
async function sensorstack(line: string, ...more: string[]) {
  const lines: string[] = [];
  const spies = (['log', 'error'] as const).map((name) =>
    jest.spyOn(console, name).mockImplementation((text) => lines.push(text)),
  );
  try {
    const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
    for (const add of [addRule, addChannel, addAlert, addStatus]) add(program);
    await program.parseAsync([...line.split(' '), ...more, '--url', server.url, '--token', OWNER], {
      from: 'user',
    });
    return lines.join('\n');
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

test('a rule that was just set reaches a webhook without waiting for a scheduled sweep', async () => {
  const receiver = await startReceiver();
  await sensorstack(`channel set hook --webhook ${receiver.url} --secret s3cret`);
  await sensorstack('channel test hook');
  expect(
    await sensorstack(
      'rule set frost --device cabin* --field t --below -2 --clear-at 0 --operator liz --notify hook',
    ),
  ).toBe('Saved the rule "frost": t below -2 (clears at 0).\nwarning: No device matches "cabin*" yet.');
  expect(await sensorstack('rule check')).toBe('"frost": No device matches "cabin*" yet.');
  await server.request('POST', '/v1/devices/cabin/readings', { t: -4 });
  await eventually(() => receiver.events.includes('firing'));

  const { id } = JSON.parse(await sensorstack('alert list --json'));
  expect(await sensorstack(`alert ack ${id} --operator tom`)).toContain('"tom": [WARNING] cabin: t is -4');
  expect(await sensorstack('status list --operator liz')).toMatch(/cabin +WARNING +frost +liz/);
  expect(await sensorstack('rule list')).toMatch(/frost +cabin\* +t below -2 \(clears at 0\) +WARNING +hook/);
  expect(await sensorstack('channel list')).toMatch(/hook +webhook +http\S+ +\S+Z +0 +no/);
  await sensorstack('rule delete frost');
  await eventually(() => receiver.events.includes('resolved'));
  await sensorstack('channel delete hook');
  expect(await sensorstack('channel list --json')).toBe('');
});

test('status entries are added, escalated and listed, and a list that is cut short says so', async () => {
  for (const day of ['01', '02'])
    await sensorstack(`status add d#1 HOT --time 2020-04-${day} --note`, 'fan\x1b[2J');
  await sensorstack('status set d#1 HOT 2020-04-01 --escalated-to sara --note', '');
  expect(JSON.parse(await sensorstack('status list --supervisor sara --date 2020-04-01 --json'))).toEqual({
    device: 'd#1',
    state: 'HOT',
    time: '2020-04-01T00:00:00.000Z',
    escalatedTo: 'sara',
  });
  expect(await sensorstack('status list --device d#1 --limit 1')).toMatch(
    /NOTE\n2020-04-02.*fan \[2J\nThere are more/,
  );
});

test.each([
  ['rule set a --device b --field t --below 3C', '--unit'],
  ['channel set a', '--webhook URL'],
  ['status list', '--device'],
  ['status list --operator liz --state HOT', 'cannot be used with'],
])('"%s" is refused with its cause', (line, cause) => expect(sensorstack(line)).rejects.toThrow(cause));
