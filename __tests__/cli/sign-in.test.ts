import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { eventually, OWNER, startServer, tempFolder } from '../support/cli';

async function start(data: string, env: Record<string, string | undefined>) {
  const server = await startServer(data, [], { npm_lifecycle_event: undefined, ...env });
  await eventually(() => server.output.stdout.includes('Open the dashboard'));
  return (await server.stop()).stdout;
}

test('a start that prints no sign-in link says how to sign in, with a command that can be pasted', async () => {
  const data = join(tempFolder(), "Jo's data");
  const first = await start(data, {});
  expect(first).toContain('Sign in by pasting the token in SENSORSTACK_TOKEN.');
  expect(first).not.toContain(OWNER);

  const later = await start(data, { SENSORSTACK_TOKEN: 'not-a-token-of-this-folder' });
  expect(later).toContain('SENSORSTACK_TOKEN is not a token of this data folder.');
  const [, words] = /Sign in by pasting the owner token.*\n {2}sensorstack (.*)/.exec(later)!;
  const read = execFileSync('sh', ['-c', `printf '%s\\n' ${words}`]).toString();
  expect(read).toBe(`token\ncreate\n--data\n${data}\n`);
});
