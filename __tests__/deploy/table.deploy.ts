import { join } from 'node:path';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { AwsProvider } from '@cdktf/provider-aws/lib/provider';
import { App, LocalBackend, TerraformStack } from 'cdktf';
import { Table } from '../../modules';
import { REGION, Sandbox } from './support/tools';

// The table module by itself, as another project would use it. Each test starts from what the one before it left.

const TableName = 'orders';
const ITEM = { id: { S: 'first' }, at: { N: '1' } };
const TABLE = 'aws_dynamodb_table.orders';
const at = { name: 'at', type: 'number' } as const;
const byOwner = { name: 'by-owner', partitionKey: { name: 'owner', type: 'binary' }, sortKey: at };
const autoscaled = { mode: 'provisioned', read: { min: 5, max: 50 }, write: { min: 3, max: 30 } };

let sandbox: Sandbox, dynamodb: DynamoDB, folder: string;

function synth(props: object) {
  const app = new App({ outdir: join(sandbox.folder, 'out') });
  const stack = new TerraformStack(app, 'shop');
  new AwsProvider(stack, 'aws', { region: REGION });
  new LocalBackend(stack, { path: join(sandbox.folder, 'shop.tfstate') });
  new Table(stack, 'orders', {
    name: TableName,
    partitionKey: { name: 'id', type: 'string' },
    sortKey: at,
    globalIndexes: [byOwner] as any,
    ...props,
  });
  app.synth();
}

/** Applies the props, having checked that the table is changed in place. */
async function change(props: object) {
  synth(props);
  expect((await sandbox.plan(folder))[TABLE].action).toBe('update');
  await sandbox.run(folder, 'terraform', 'apply', 'plan');
  expect((await dynamodb.scan({ TableName })).Items).toEqual([ITEM]);
  return (await dynamodb.describeTable({ TableName })).Table!;
}

const units = (ReadCapacityUnits: number, WriteCapacityUnits: number) => ({
  ProvisionedThroughput: { ReadCapacityUnits, WriteCapacityUnits },
});

beforeAll(async () => {
  sandbox = await Sandbox.start();
  dynamodb = new DynamoDB(sandbox.aws);
  folder = join(sandbox.folder, 'out/stacks/shop');
  const keys = (partition: string) => [
    { AttributeName: partition, KeyType: 'HASH' as const },
    { AttributeName: 'at', KeyType: 'RANGE' as const },
  ];
  await dynamodb.createTable({
    TableName,
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: keys('id'),
    AttributeDefinitions: [
      { AttributeName: 'id', AttributeType: 'S' },
      { AttributeName: 'at', AttributeType: 'N' },
      { AttributeName: 'owner', AttributeType: 'B' },
    ],
    GlobalSecondaryIndexes: [
      { IndexName: 'by-owner', KeySchema: keys('owner'), Projection: { ProjectionType: 'ALL' } },
    ],
  });
  await dynamodb.putItem({ TableName, Item: ITEM });
  synth({});
  await sandbox.run(folder, 'terraform', 'init');
});

test('adopting a table under other keys is refused, where it would be replaced', async () => {
  synth({ adopt: true, preventDestroy: false, sortKey: undefined });
  await expect(sandbox.plan(folder)).rejects.toThrow('Instance cannot be destroyed');
});

test('an adopted table keeps its items, and gains protection', async () => {
  expect(await change({ adopt: true })).toMatchObject({ DeletionProtectionEnabled: true });
});

test('from on-demand to autoscaled, the table and its index start at their minimum', async () => {
  expect(await change({ capacity: autoscaled })).toMatchObject({
    ...units(5, 3),
    GlobalSecondaryIndexes: [units(5, 3)],
  });
});

test("autoscaling's moves leave no drift, in the table or in its index", async () => {
  await dynamodb.updateTable({
    TableName,
    ...units(40, 20),
    GlobalSecondaryIndexUpdates: [{ Update: { IndexName: 'by-owner', ...units(17, 11) } }],
  });
  expect(await sandbox.plan(folder)).toEqual({});
});

test('an index can be added while autoscaled, and the others keep their units', async () => {
  const byTime = { name: 'by-time', partitionKey: at, projection: { include: ['total'] } };
  expect(await change({ capacity: autoscaled, globalIndexes: [byOwner, byTime] })).toMatchObject({
    ...units(40, 20),
    GlobalSecondaryIndexes: [
      { IndexName: 'by-owner', ...units(17, 11) },
      { IndexName: 'by-time', ...units(5, 3), Projection: { NonKeyAttributes: ['total'] } },
    ],
  });
});

test('from autoscaled to fixed, the units are those that were asked for', async () => {
  const capacity = { mode: 'provisioned', read: 2, write: 4, indexes: { 'by-owner': { read: 1 } } };
  expect(await change({ capacity })).toMatchObject({ ...units(2, 4), GlobalSecondaryIndexes: [units(1, 4)] });
});

test('and back to on-demand', async () => {
  expect((await change({})).BillingModeSummary!.BillingMode).toBe('PAY_PER_REQUEST');
});

const apply = () => sandbox.run(folder, 'terraform', 'apply', '-auto-approve');
const forget = () => sandbox.run(folder, 'terraform', 'state', 'rm', TABLE);

test("a restored table is adopted with a stream and units, after the runbook's two updates", async () => {
  const restored = { TableName: 'restored' };
  await dynamodb.restoreTableToPointInTime({
    SourceTableName: TableName,
    TargetTableName: restored.TableName,
    UseLatestRestorableTime: true,
  });
  await dynamodb.updateTable({ ...restored, BillingMode: 'PAY_PER_REQUEST' });
  await forget();
  synth({ name: restored.TableName, adopt: true, stream: 'NEW_AND_OLD_IMAGES', capacity: autoscaled });
  await expect(apply()).rejects.toThrow('must be the only operation');

  await dynamodb.updateTable({ ...restored, DeletionProtectionEnabled: true });
  await dynamodb.updateTable({
    ...restored,
    StreamSpecification: { StreamEnabled: true, StreamViewType: 'NEW_AND_OLD_IMAGES' },
  });
  await apply();
  expect((await dynamodb.describeTable(restored)).Table).toMatchObject(units(5, 3));
  expect((await dynamodb.scan(restored)).Items).toEqual([ITEM]);
});

describe('caps', () => {
  /** Those of the table and of each index, once they are applied and leave no drift. */
  async function capsAfter(caps: object) {
    const globalIndexes = [byOwner, { name: 'by-time', partitionKey: at }];
    synth({ name: 'capped', globalIndexes, capacity: { mode: 'on-demand', ...caps } });
    await apply();
    expect(await sandbox.plan(folder)).toEqual({});
    const table = (await dynamodb.describeTable({ TableName: 'capped' })).Table!;
    const indexes = table.GlobalSecondaryIndexes!.map((one) => [one.IndexName, one.OnDemandThroughput]);
    return { table: table.OnDemandThroughput, ...Object.fromEntries(indexes) };
  }

  test('a new table can cap only its writes, and exempt an index', async () => {
    await forget();
    expect(await capsAfter({ maxWrite: 500, indexes: { 'by-time': { maxWrite: 'unlimited' } } })).toEqual({
      table: { MaxWriteRequestUnits: 500 },
      'by-owner': { MaxWriteRequestUnits: 500 },
    });
  });

  test('"unlimited" lifts them', async () => {
    expect(await capsAfter({ maxWrite: 'unlimited' })).toEqual({});
  });
});
