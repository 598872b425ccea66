import { launch, run, startServer } from '../../support/cli';
import { fileWith } from '../../support/transfer';

test('history goes from a file into one device, and through a pipe into another', async () => {
  const { env, request } = await startServer();
  const file = fileWith('Datum;Temp (°C)\n03.04.2023 09:15;-12,5\nbroken;1\n03.10.2023 09:15;13,0\n');
  const flags = ['--device', 'shed', '--time-zone', 'UTC+2', '--date-order', 'dmy', '--rename', 'Temp=t'];
  expect(await run(['import', file, ...flags], env)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Imported 2 rows'),
    stderr: expect.stringMatching(/^Line 3: "broken" is not a time/),
  });
  const series: any = await (
    await request('GET', '/v1/devices/shed/series?from=2023-01-01&every=all')
  ).json();
  expect(series.buckets[0].fields.t).toMatchObject({ count: 2, sum: 0.5 });

  const { stdout } = await run(['export', '--device', 'shed', '--format', 'jsonl'], env);
  expect(stdout).toBe(
    '{"time":"2023-04-03T07:15:00.000Z","fields":{"t":-12.5}}\n{"time":"2023-10-03T07:15:00.000Z","fields":{"t":13}}\n',
  );
  const piped = launch(['import', '-', '--device', 'copy'], env);
  piped.child.stdin.end(stdout);
  expect(await piped.ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('2 rows into "copy"'),
  });
});
