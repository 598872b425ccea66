import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/** Fails a full run unless the functions' roles allow exactly what the functions did in it. */
export default async function teardown() {
  const folder = process.env.SENSORSTACK_CALLS;
  if (!folder) return;
  delete process.env.SENSORSTACK_CALLS;
  const lines = readdirSync(folder).flatMap((file) =>
    readFileSync(join(folder, file), 'utf8').trim().split('\n'),
  );
  rmSync(folder, { recursive: true });

  // Loading the Terraform bindings would slow down every partial run.
  const { auditRoles, synthesizedRoles } = await import('./roles-audit');
  const accesses = [...new Set(lines)].map((line) => JSON.parse(line));
  const findings = auditRoles(synthesizedRoles(), accesses);
  if (findings.length > 0) {
    const heading =
      'The roles do not match the calls of this run. Edit stacks/permissions.ts, or test the call:';
    throw Object.assign(new Error([heading, ...findings].join('\n  ')), { stack: '' });
  }
  console.error(
    `Roles:       each allows its function's calls and no more (${accesses.length} kinds of call)`,
  );
}
