import { Construct } from 'constructs';
import { Key, Table } from '../../modules';
import { newFunction, statementsOf, synth } from './synth';

const id = { name: 'id', type: 'string' } as const;
const at = { name: 'at', type: 'number' } as const;
const owner = { name: 'owner', type: 'binary' } as const;
const byOwner = { name: 'by-owner', partitionKey: owner, sortKey: at };

const newTable = (scope: Construct, props = {}) =>
  new Table(scope, 'orders', { name: 'shop.orders', partitionKey: id, ...props });
const configWith = (props = {}) => synth((stack) => newTable(stack, props));
const tableWith = (props = {}) => configWith(props).resource.aws_dynamodb_table.orders;

test('by default a table is on-demand, recoverable, protected, and encrypted with a key of its own', () => {
  const { resource } = configWith();
  expect(resource.aws_dynamodb_table.orders).toMatchObject({
    billing_mode: 'PAY_PER_REQUEST',
    point_in_time_recovery: { enabled: true, recovery_period_in_days: 35 },
    server_side_encryption: { enabled: true, kms_key_arn: '${aws_kms_key.orders_key.arn}' },
    deletion_protection_enabled: true,
    lifecycle: { prevent_destroy: true },
  });
  expect(resource.aws_kms_key.orders_key).toMatchObject({
    enable_key_rotation: true,
    lifecycle: { prevent_destroy: true },
  });
  expect(resource.aws_kms_alias.orders_key.name).toBe('alias/dynamodb/shop_orders');
});

test('a table alone asks for a provider that knows key_schema', () => {
  expect(configWith().terraform.required_providers.aws.version).toBe('>= 6.46, < 7');
});

test('a table with an existing key creates none', () => {
  const existingArn = 'arn:aws:kms:eu-north-1:123456789012:key/1234abcd';
  const { resource } = synth((stack) => newTable(stack, { key: new Key(stack, 'key', { existingArn }) }));
  expect(Object.keys(resource)).toEqual(['aws_dynamodb_table']);
  expect(resource.aws_dynamodb_table.orders.server_side_encryption.kms_key_arn).toBe(existingArn);
});

test('keys of every type and indexes of every projection are declared, each attribute once', () => {
  const table = tableWith({
    sortKey: at,
    globalIndexes: [
      byOwner,
      { name: 'keys', partitionKey: at, projection: 'KEYS_ONLY' },
      { name: 'some', partitionKey: owner, projection: { include: ['total'] } },
    ],
    localIndexes: [{ name: 'local', sortKey: owner, projection: { include: ['note'] } }],
  });
  const hash = (name: string) => ({ attribute_name: name, key_type: 'HASH' });
  expect(table).toMatchObject({ hash_key: 'id', range_key: 'at' });
  expect(table.attribute).toEqual([
    { name: 'id', type: 'S' },
    { name: 'at', type: 'N' },
    { name: 'owner', type: 'B' },
  ]);
  expect(table.global_secondary_index).toEqual([
    {
      name: 'by-owner',
      key_schema: [hash('owner'), { attribute_name: 'at', key_type: 'RANGE' }],
      projection_type: 'ALL',
    },
    { name: 'keys', key_schema: [hash('at')], projection_type: 'KEYS_ONLY' },
    { name: 'some', key_schema: [hash('owner')], projection_type: 'INCLUDE', non_key_attributes: ['total'] },
  ]);
  expect(table.local_secondary_index).toEqual([
    { name: 'local', range_key: 'owner', projection_type: 'INCLUDE', non_key_attributes: ['note'] },
  ]);
});

test('TTL, stream, recovery period, class and tags reach the table', () => {
  const props = { ttlAttribute: 'until', stream: 'KEYS_ONLY', recoveryDays: 7, tags: { Team: 'shop' } };
  expect(tableWith({ ...props, tableClass: 'STANDARD_INFREQUENT_ACCESS' })).toMatchObject({
    ttl: { enabled: true, attribute_name: 'until' },
    stream_enabled: true,
    stream_view_type: 'KEYS_ONLY',
    point_in_time_recovery: { enabled: true, recovery_period_in_days: 7 },
    table_class: 'STANDARD_INFREQUENT_ACCESS',
    tags: { Team: 'shop' },
  });
  expect(tableWith({ recoveryDays: false }).point_in_time_recovery).toEqual({ enabled: false });
});

test('an index has the caps of its table, but for those that it sets itself', () => {
  const table = tableWith({
    globalIndexes: [byOwner],
    capacity: { mode: 'on-demand', maxWrite: 100, indexes: { 'by-owner': { maxRead: 5 } } },
  });
  expect(table.on_demand_throughput).toEqual({
    // Lifted only if the table has it. The deploy test runs this.
    max_read_request_units: expect.stringMatching(/max_read_request_units > 0, false\) \? -1 : 0\}$/),
    max_write_request_units: 100,
  });
  expect(table.global_secondary_index[0].on_demand_throughput).toEqual({
    max_read_request_units: 5,
    max_write_request_units: 100,
  });
});

test('fixed capacity creates no autoscaling', () => {
  const { resource } = configWith({
    globalIndexes: [byOwner],
    capacity: { mode: 'provisioned', read: 5, write: 7, indexes: { 'by-owner': { read: 2 } } },
  });
  expect(resource.aws_appautoscaling_target).toBeUndefined();
  expect(resource.aws_dynamodb_table.orders).toMatchObject({
    billing_mode: 'PROVISIONED',
    read_capacity: 5,
    write_capacity: 7,
    global_secondary_index: [{ read_capacity: 2, write_capacity: 7 }],
  });
});

test('each range is autoscaled by itself, to 70% with cooldowns of a minute unless it says otherwise', () => {
  const indexes = {
    'by-owner': { read: 3, write: { min: 2, max: 9, targetPercent: 50, scaleInCooldownSeconds: 0 } },
  };
  const { resource } = configWith({
    globalIndexes: [byOwner],
    capacity: { mode: 'provisioned', read: { min: 5, max: 50 }, write: 4, indexes },
  });
  expect(Object.values(resource.aws_appautoscaling_target)).toEqual([
    expect.objectContaining({
      resource_id: 'table/${aws_dynamodb_table.orders.name}/index/by-owner',
      scalable_dimension: 'dynamodb:index:WriteCapacityUnits',
      min_capacity: 2,
      max_capacity: 9,
    }),
    expect.objectContaining({
      resource_id: 'table/${aws_dynamodb_table.orders.name}',
      scalable_dimension: 'dynamodb:table:ReadCapacityUnits',
      min_capacity: 5,
      max_capacity: 50,
    }),
  ]);
  const policies = Object.values<any>(resource.aws_appautoscaling_policy);
  expect(policies.map((policy) => policy.target_tracking_scaling_policy_configuration)).toEqual([
    {
      predefined_metric_specification: { predefined_metric_type: 'DynamoDBWriteCapacityUtilization' },
      target_value: 50,
      scale_in_cooldown: 0,
      scale_out_cooldown: 60,
    },
    {
      predefined_metric_specification: { predefined_metric_type: 'DynamoDBReadCapacityUtilization' },
      target_value: 70,
      scale_in_cooldown: 60,
      scale_out_cooldown: 60,
    },
  ]);
});

test('a table keeps its address in every capacity mode, and wherever its construct is moved', () => {
  const capacity = { mode: 'provisioned', read: { min: 1, max: 2 }, write: 1 };
  const moved = synth((stack) => newTable(new Construct(stack, 'storage'), { capacity }));
  for (const { resource } of [configWith(), moved]) {
    expect(Object.keys(resource.aws_dynamodb_table)).toEqual(['orders']);
    expect(Object.keys(resource.aws_kms_key)).toEqual(['orders_key']);
  }
});

test('two tables with one id in different scopes are refused, not merged', () => {
  const both = () => synth((stack) => ['a', 'b'].map((scope) => newTable(new Construct(stack, scope))));
  expect(both).toThrow(/test\/a\/orders.* already has the address .*Give one of them another id/);
});

test('an adopted table is imported, and can never be replaced', () => {
  const config = configWith({ adopt: true, preventDestroy: false });
  expect(config.import).toEqual([{ id: 'shop.orders', to: 'aws_dynamodb_table.orders' }]);
  expect(config.resource.aws_dynamodb_table.orders.lifecycle.prevent_destroy).toBe(true);
});

describe('grants', () => {
  const granted = (grant: (table: Table, grantee: any) => void) => {
    const config = synth((stack) => grant(newTable(stack, { globalIndexes: [byOwner] }), newFunction(stack)));
    return statementsOf(config.resource.aws_iam_role_policy.worker).slice(2);
  };
  const arn = '${aws_dynamodb_table.orders.arn}';

  test('a grant holds just its actions and keys, and the use of the key through DynamoDB', () => {
    expect(granted((table, worker) => table.grant(worker, ['GetItem'], { leadingKeys: ['a*'] }))).toEqual([
      {
        Effect: 'Allow',
        Action: ['dynamodb:GetItem'],
        Resource: [arn],
        Condition: { 'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': ['a*'] } },
      },
      {
        Effect: 'Allow',
        Action: ['kms:Decrypt'],
        Resource: ['${aws_kms_key.orders_key.arn}'],
        Condition: {
          StringEquals: { 'kms:ViaService': 'dynamodb.${data.aws_region.modules.region}.amazonaws.com' },
        },
      },
    ]);
  });

  test('reading covers the indexes, and neither writes nor scans', () => {
    expect(granted((table, worker) => table.grantRead(worker))).toMatchObject([
      { Action: ['dynamodb:GetItem', 'dynamodb:BatchGetItem', 'dynamodb:Query'], Resource: [arn] },
      { Action: ['kms:Decrypt'] },
      { Action: ['dynamodb:Query'], Resource: [`${arn}/index/by-owner`] },
    ]);
  });

  test('writing reads nothing', () => {
    expect(granted((table, worker) => table.grantWrite(worker))[0].Action).toEqual(
      ['PutItem', 'UpdateItem', 'DeleteItem', 'BatchWriteItem'].map((action) => `dynamodb:${action}`),
    );
  });

  test('a grant that could not mean what it says is refused', () => {
    expect(() => granted((table, w) => table.grant(w, ['Query'], { indexes: ['typo'] }))).toThrow(
      /"typo".*"by-owner"/,
    );
    expect(() => granted((table, w) => table.grant(w, ['Scan'], { leadingKeys: ['a'] }))).toThrow(
      /cannot limit Scan/,
    );
    expect(() => granted((table, w) => table.grantStreamRead(w))).toThrow(/has no stream/);
  });
});

const provisioned = (read: unknown) => ({ capacity: { mode: 'provisioned', read, write: 1 } });

test.each([
  [{ name: 'a b' }, 'name is "a b". Use 3 to 255'],
  [{ partitionKey: { name: 'id', type: 'S' } }, 'the type of "id" is "S". Use one of "string"'],
  [
    { globalIndexes: [{ name: 'idx', partitionKey: { ...id, type: 'number' } }] },
    '"id" is a string in one key',
  ],
  [{ globalIndexes: [byOwner, byOwner] }, 'Two indexes are named "by-owner"'],
  [{ globalIndexes: [{ ...byOwner, projection: { include: [] } }] }, 'at least one attribute'],
  [{ localIndexes: [{ name: 'local', sortKey: at }] }, 'needs a sortKey'],
  [{ recoveryDays: 36 }, 'recoveryDays is 36. Use a whole number from 1 to 35.'],
  [{ capacity: { mode: 'PAY_PER_REQUEST' } }, 'Use one of "on-demand", "provisioned"'],
  [{ capacity: { mode: 'on-demand', read: 5 } }, 'capacity has no setting "read". Use mode, maxRead'],
  [{ capacity: { mode: 'on-demand', maxRead: 0 } }, 'capacity.maxRead is 0'],
  [{ capacity: { mode: 'on-demand', indexes: { nope: {} } } }, '"nope", which is no global index'],
  [provisioned(undefined), 'capacity.read is missing'],
  [provisioned(null), 'capacity.read is null'],
  [provisioned({ min: 10, max: 5 }), 'capacity.read.max is 5. Use a whole number of at least 10.'],
  [
    provisioned({ min: 1, max: 5, targetPercent: 0.7 }),
    'targetPercent is 0.7. Use a whole number from 20 to 90.',
  ],
])('the props %j fail at synth, with the value and the fix', (props, message) => {
  expect(() => configWith(props)).toThrow(message);
});
