import { accessesOf } from '../support/roles';
import { auditRoles, synthesizedRoles } from '../support/roles-audit';

// The check itself runs at the end of a full run, in support/roles-teardown.ts. These show that it can fail.
const { ingest } = synthesizedRoles();
const findingsOf = (operation: string, input: object, role = ingest) =>
  auditRoles({ ingest: role }, accessesOf('ingest', { service: 'dynamodb', operation, input }));
const refusals = (...args: Parameters<typeof findingsOf>) =>
  findingsOf(...args).filter((finding) => finding.includes('is refused'));
const getCatalog = (pk: string) =>
  ['GetItem', { TableName: 'sensorstack-catalog', Key: { pk: { S: pk } } }] as const;

test("ingest may read a token and a device's settings, but not a tenant's channels", () => {
  expect(refusals(...getCatalog('token\u001fabc'))).toEqual([]);
  expect(refusals(...getCatalog('settings\u001fdefault\u001fcabin'))).toEqual([]);
  expect(refusals(...getCatalog('config\u001fdefault'))).toEqual([
    'ingest is refused dynamodb:GetItem on dynamodb_table.catalog (key "config\\u001f")',
  ]);
});

test.each(['GetItem', 'Query', 'Scan', 'DeleteItem'])('ingest may not %s readings', (operation) => {
  expect(refusals(operation, { TableName: 'sensorstack-readings' })).toEqual([
    `ingest is refused dynamodb:${operation} on dynamodb_table.readings`,
  ]);
});

test('a role without the use of the key is found out', () => {
  const keyless = ingest.filter(({ Action }) => Action.join() !== 'kms:Decrypt');
  expect(refusals(...getCatalog('format'), keyless)).toEqual([
    'ingest is refused kms:Decrypt on kms_key.key',
  ]);
});

test('a permission that no call needs is found out, and one that a call needs is not', () => {
  const findings = findingsOf(...getCatalog('format'));
  expect(findings).toContain('ingest never uses dynamodb:UpdateItem on dynamodb_table.readings');
  expect(findings.filter((finding) => /GetItem on dynamodb_table.catalog|logs:|kms:/.test(finding))).toEqual(
    [],
  );
});
