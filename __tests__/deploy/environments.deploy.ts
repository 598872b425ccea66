import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { Lambda } from '@aws-sdk/client-lambda';
import { S3 } from '@aws-sdk/client-s3';
import { SNS } from '@aws-sdk/client-sns';
import { eventually } from '../support/cli';
import { urlEvent } from '../support/events';
import { expectSuccess, Project } from './support/project';
import { ACCOUNT, kill, REGION, Sandbox } from './support/tools';

// One story, in order: each test starts from what the one before it left.

const BUCKET = 'acme-state';
const READINGS = 'sensorstack-dev-readings';
const TIME = new Date(Math.floor(Date.now() / 3_600_000 - 3) * 3_600_000).toISOString();
const FUNCTIONS = ['api', 'derive', 'ingest', 'sweep'];

/** Puts the shipped environments into moto's account, whatever a team has made of them. */
const IN_MOTO = {
  region: REGION,
  account: ACCOUNT,
  assumeRoleArn: null,
  stateBackend: null,
  keyArn: null,
  prefix: null,
};
const DEV = { ...IN_MOTO, assumeRoleArn: `arn:aws:iam::${ACCOUNT}:role/deploy`, timeZone: 'Asia/Tokyo' };

/** What moto takes and then forgets, by resource type. */
const DROPPED_BY_MOTO: Record<string, RegExp> = {
  aws_s3_bucket: /^tags_all\./,
  aws_cloudfront_distribution:
    /^(custom_error_response|default_cache_behavior\.(forwarded_values|response_headers_policy_id)|viewer_certificate\.ssl_support_method)$/,
};

let sandbox: Sandbox, project: Project, dynamodb: DynamoDB, lambda: Lambda, s3: S3;
let token: string;

beforeAll(async () => {
  sandbox = await Sandbox.start();
  project = new Project(sandbox);
  project.changeEnvironments({ dev: DEV, prod: IN_MOTO });
  [dynamodb, lambda, s3] = [new DynamoDB(sandbox.aws), new Lambda(sandbox.aws), new S3(sandbox.aws)];
});

async function realChanges(stack: string) {
  const changes = Object.entries(await sandbox.plan(project.folderOf(stack)));
  return Object.fromEntries(
    changes.filter(([address, change]) => {
      const dropped = DROPPED_BY_MOTO[address.split('.')[0]];
      return !(change.action === 'update' && dropped && change.arguments.every((name) => dropped.test(name)));
    }),
  );
}

/** Runs the zip that Terraform uploaded, with the variables and the role that Terraform gave it. */
async function invoke(name: string, event: unknown) {
  const FunctionName = `sensorstack-dev-${name}`;
  const output = await lambda.invoke({ FunctionName, Payload: JSON.stringify(event), LogType: 'Tail' });
  const reply = output.Payload!.transformToString();
  if (output.FunctionError || reply.includes('itemIdentifier')) {
    throw new Error(`${name} failed: ${reply}\n${Buffer.from(output.LogResult ?? '', 'base64')}`);
  }
  return JSON.parse(reply);
}

async function request(name: string, method: string, target: string, body?: unknown) {
  const headers = { authorization: `Bearer ${token}` };
  const reply = await invoke(name, urlEvent(method, target, { headers, body: JSON.stringify(body) }));
  const text = Buffer.from(reply.body ?? '', reply.isBase64Encoded ? 'base64' : 'utf8').toString();
  return {
    status: reply.statusCode,
    text,
    get json() {
      return JSON.parse(text);
    },
  };
}

/** Every record of the stream that the deployed trigger names. */
async function streamRecords() {
  const call = async (operation: string, input: object): Promise<any> => {
    const headers = {
      'x-amz-target': `DynamoDBStreams_20120810.${operation}`,
      'content-type': 'application/x-amz-json-1.0',
      // moto tells the service by this, and checks no signature.
      authorization: `AWS4-HMAC-SHA256 Credential=testing/20260101/${REGION}/dynamodb/aws4_request`,
    };
    return (
      await fetch(sandbox.aws.endpoint, { method: 'POST', headers, body: JSON.stringify(input) })
    ).json();
  };
  const { EventSourceMappings } = await lambda.listEventSourceMappings({
    FunctionName: 'sensorstack-dev-derive',
  });
  const StreamArn = EventSourceMappings![0].EventSourceArn;
  const [{ ShardId }] = (await call('DescribeStream', { StreamArn })).StreamDescription.Shards;
  const start = await call('GetShardIterator', { StreamArn, ShardId, ShardIteratorType: 'TRIM_HORIZON' });
  return (await call('GetRecords', start)).Records;
}

const cabinReadings = async () => (await request('api', 'GET', '/v1/devices/cabin/readings')).json.readings;
const stateOf = (stack: string) => s3.getObject({ Bucket: BUCKET, Key: `${stack}/sensorstack.tfstate` });

test.each(['backend', 'dev'])(
  'a placeholder in backend.tf.json stops a deploy of %s, and says what to edit',
  async (stack) => {
    project.nameBucket('change-me');
    const { status, output } = await project.cdktf('deploy', stack);
    expect(status).not.toBe(0);
    expect(output).toMatch(/Error: .*Edit backend.tf.json: its bucket is still a placeholder/);
    expect((await s3.listBuckets()).Buckets ?? []).toEqual([]);
  },
);

test('the backend deploys, and then dev and prod side by side in one account', async () => {
  project.nameBucket(BUCKET);
  expectSuccess(await project.cdktf('deploy', 'backend'));
  const early = await project.cli('token', 'create', '--env', 'dev');
  expect(early.output).toContain('If it is not deployed yet, run: npx cdktf deploy dev');

  const deploy = await project.cdktf('deploy', 'dev', 'prod');
  expectSuccess(deploy);
  expect(deploy.output).toMatch(/ingest_url = "?https:\/\/\w+\.lambda-url\.us-east-1\.on\.aws[" ]/);
  for (const stack of ['dev', 'prod']) expect((await stateOf(stack)).ServerSideEncryption).toBe('aws:kms');
});

test.each(['backend', 'dev', 'prod'])(
  'a second plan of %s is empty, but for what moto drops',
  async (stack) => {
    expect(await realChanges(stack)).toEqual({});
  },
);

test.each(['ingest', 'api'])('the URL of %s has both permissions that Lambda demands', async (name) => {
  const { Policy } = await lambda.getPolicy({ FunctionName: `sensorstack-dev-${name}` });
  const actions = JSON.parse(Policy!).Statement.map(({ Action }: any) => Action);
  expect(actions.sort()).toEqual(['lambda:InvokeFunction', 'lambda:InvokeFunctionUrl']);
});

test("the first token comes from the operator's credentials, and is in no state and no table", async () => {
  const created = await project.cli('token', 'create', '--env', 'dev', '--scope', 'owner');
  expectSuccess(created);
  token = created.stdout.trim();
  expect((await request('api', 'GET', '/v1/me')).json).toMatchObject({
    scope: 'owner',
    ingestUrl: expect.stringMatching(/^https:\/\/\w+\.lambda-url\.us-east-1\.on\.aws$/),
  });
  expect(await (await stateOf('dev')).Body!.transformToString()).not.toContain(token);
  expect(JSON.stringify(await dynamodb.scan({ TableName: 'sensorstack-dev-catalog' }))).not.toContain(token);
});

test('the deployed ingest stores a reading in the deployed zone, and the deployed api reads it back', async () => {
  const inTokyo = new Date(Date.parse(TIME) + 9 * 3_600_000).toISOString().slice(0, 19);
  const posted = await request('ingest', 'POST', '/v1/devices/cabin/readings', {
    time: inTokyo,
    temperature: 21.5,
  });
  expect(posted).toMatchObject({ status: 200, text: '{"accepted":1}' });
  expect(await cabinReadings()).toEqual([{ time: TIME, fields: { temperature: 21.5 } }]);
  expect((await dynamodb.scan({ TableName: 'sensorstack-prod-readings' })).Count).toBe(0);
});

test("the functions ran under their roles: with another environment's table, ingest stores nothing", async () => {
  const FunctionName = 'sensorstack-dev-ingest';
  const { Variables } = (await lambda.getFunctionConfiguration({ FunctionName })).Environment!;
  const use = (variables: any) =>
    lambda.updateFunctionConfiguration({ FunctionName, Environment: { Variables: variables } });
  await use({ ...Variables, READINGS_TABLE: 'sensorstack-prod-readings' });
  const reply = await request('ingest', 'POST', '/v1/devices/cabin/readings', { temperature: 1 });
  await use(Variables);
  expect(reply.status).toBe(503);
  expect((await dynamodb.scan({ TableName: 'sensorstack-prod-readings' })).Count).toBe(0);
});

test("the deployed derive makes a device of the stream's records, and the deployed sweep summarizes its hour", async () => {
  const Records = await streamRecords();
  expect(await invoke('derive', { Records })).toEqual({ batchItemFailures: [] });
  await invoke('sweep', {});
  expect((await request('api', 'GET', '/v1/devices/cabin')).json.latest).toEqual({
    temperature: { value: 21.5, time: TIME },
  });
  const { buckets } = (await request('api', 'GET', '/v1/devices/cabin/series?every=all')).json;
  expect(buckets).toMatchObject([{ fields: { temperature: { count: 1, mean: 21.5 } } }]);
});

test('a batch that was given up on is replayed, and leaves the bucket', async () => {
  await request('ingest', 'POST', '/v1/devices/barn/readings', { time: TIME, temperature: 4 });
  const Bucket = `sensorstack-dev-failed-batches-${ACCOUNT}`;
  const Body = JSON.stringify({
    version: '1.0',
    payload: JSON.stringify({ Records: await streamRecords() }),
  });
  await s3.putObject({ Bucket, Key: 'aws/lambda/mapping/shard/2026/01/05/batch', Body });
  expect((await request('api', 'GET', '/v1/devices/barn')).status).toBe(404);

  expect((await project.cli('replay', '--env', 'dev')).output).toContain('Batches replayed: 1.');
  expect((await request('api', 'GET', '/v1/devices/barn')).json.latest.temperature.value).toBe(4);
  expect((await s3.listObjectsV2({ Bucket })).KeyCount).toBe(0);
});

test('a reading past a threshold reaches a subscriber of the alert topic, and the status log', async () => {
  const messages: string[] = [];
  const subscriber = createServer(async (post, response) => {
    messages.push(((await json(post)) as any).Message);
    response.end();
  }).unref();
  await once(subscriber.listen(0, '127.0.0.1'), 'listening');
  await new SNS(sandbox.aws).subscribe({
    TopicArn: `arn:aws:sns:${REGION}:${ACCOUNT}:sensorstack-dev-alerts`,
    Protocol: 'http',
    Endpoint: `http://127.0.0.1:${(subscriber.address() as AddressInfo).port}`,
  });
  await request('api', 'PUT', '/v1/channels/mail', { type: 'sns' });
  await request('api', 'PUT', '/v1/rules/frost', { device: 'cellar', field: 'temperature', below: 2 });
  await request('ingest', 'POST', '/v1/devices/cellar/readings', { temperature: -3.5 });

  // Nothing else calls sweep here, so derive has to.
  await invoke('derive', { Records: await streamRecords() });
  await eventually(() => messages.length > 0, 300);
  subscriber.close();
  expect(messages).toEqual([expect.stringMatching(/cellar.*-3\.5/)]);
  expect((await request('api', 'GET', '/v1/devices/cellar/status')).text).toContain('"state":"WARNING"');
});

test('the deployed api serves the dashboard', async () => {
  const [, script] = /<script[^>]* src="([^"]+)"/.exec((await request('api', 'GET', '/')).text)!;
  expect((await request('api', 'GET', script)).status).toBe(200);
});

test('a deleted reading comes back from a table restored to a point in time', async () => {
  const backup = `${READINGS}-restored`;
  await dynamodb.restoreTableToPointInTime({
    SourceTableName: READINGS,
    TargetTableName: backup,
    UseLatestRestorableTime: true,
  });
  const { pk, time } = (await dynamodb.scan({ TableName: READINGS })).Items!.find(({ pk }) =>
    pk.S!.includes('cabin'),
  )!;
  await dynamodb.deleteItem({ TableName: READINGS, Key: { pk, time } });
  expect(await cabinReadings()).toEqual([]);

  const args = ['restore', '--env', 'dev', '--device', 'cabin', '--from', '-1d', '--backup-table'];
  expect((await project.cli(...args, 'misspelt')).output).toContain('There is no table "misspelt"');
  expectSuccess(await project.cli(...args, backup));
  expect(await cabinReadings()).toEqual([{ time: TIME, fields: { temperature: 21.5 } }]);
  await dynamodb.deleteTable({ TableName: backup });
});

test('a code change plans as an update of the functions alone', async () => {
  project.edit('lambdas/model/config.ts', (text) => text.replace('is not set.', 'has no value.'));
  await project.synth();
  const update = { action: 'update', arguments: ['source_code_hash'] };
  expect(await realChanges('dev')).toEqual(
    Object.fromEntries(FUNCTIONS.map((name) => [`aws_lambda_function.${name}`, update])),
  );
});

test('a held lock stops a second apply, and force-unlock frees one that is stale', async () => {
  const folder = project.folderOf('dev');
  const first = sandbox.launch(folder, 'terraform', 'apply');
  await eventually(() => first.seen.output.includes('Enter a value'), 300);
  const lockFile = await s3.getObject({ Bucket: BUCKET, Key: 'dev/sensorstack.tfstate.tflock' });
  const { ID } = JSON.parse(await lockFile.Body!.transformToString());
  const { Items } = await dynamodb.scan({ TableName: 'sensorstack-state-locks' });
  expect(JSON.stringify(Items)).toContain(ID);

  const second = await sandbox.attempt(folder, 'terraform', 'apply', '-auto-approve');
  expect(second.status).not.toBe(0);
  expect(second.output).toContain('Error acquiring the state lock');

  await kill(first.child);
  await sandbox.run(folder, 'terraform', 'force-unlock', '-force', ID);
});

test('a change to provisioned capacity replaces nothing, and the reading is still there', async () => {
  const capacity = { mode: 'provisioned', read: { min: 5, max: 50 }, write: 7 };
  project.changeEnvironments({
    dev: { ...DEV, tables: { readings: { capacity }, catalog: { capacity } } },
    prod: IN_MOTO,
  });
  await project.synth();
  const changes = await realChanges('dev');
  expect(changes['aws_dynamodb_table.readings']).toEqual({
    action: 'update',
    arguments: ['billing_mode', 'read_capacity', 'write_capacity'],
  });
  expect(Object.entries(changes).filter(([, { action }]) => action.includes('delete'))).toEqual([]);

  expectSuccess(await project.cdktf('deploy', 'dev'));
  const { Table } = await dynamodb.describeTable({ TableName: READINGS });
  expect(Table!.ProvisionedThroughput).toMatchObject({ ReadCapacityUnits: 5, WriteCapacityUnits: 7 });
  expect(await cabinReadings()).toHaveLength(1);
});

test.each(FUNCTIONS)('the %s that is deployed is the zip under cdktf.out', async (name) => {
  const hashOf = (stack: string) =>
    createHash('sha256')
      .update(readFileSync(join(project.folderOf(stack), `assets/${name}.zip`)))
      .digest('base64');
  const { CodeSha256 } = await lambda.getFunctionConfiguration({ FunctionName: `sensorstack-dev-${name}` });
  expect(CodeSha256).toBe(hashOf('dev'));
});

test('a plan to destroy prod is refused', async () => {
  const { status, output } = await sandbox.attempt(project.folderOf('prod'), 'terraform', 'plan', '-destroy');
  expect(status).not.toBe(0);
  expect(output).toContain('Instance cannot be destroyed');
});

test('dev is destroyed, and prod stays', async () => {
  expectSuccess(await project.cdktf('destroy', 'dev'));
  const names = [
    ...(await dynamodb.listTables({})).TableNames!,
    ...(await lambda.listFunctions({})).Functions!.map(({ FunctionName }) => FunctionName!),
    ...(await s3.listBuckets()).Buckets!.map(({ Name }) => Name!),
  ];
  expect(names.filter((name) => name.includes('-dev-'))).toEqual([]);
  expect(names).toEqual(expect.arrayContaining(['sensorstack-prod-readings', 'sensorstack-prod-ingest']));
});
