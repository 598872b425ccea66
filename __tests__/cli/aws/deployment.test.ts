import { GetFunctionConfigurationCommand, InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { DeleteObjectCommand, GetObjectCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { mockClient } from 'aws-sdk-client-mock';
import { findDeployment } from '../../../cli/aws/environment';
import { FailedBatches } from '../../../cli/aws/failed-batches';
import * as settings from '../../../cli/aws/settings';

jest.mock('../../../cli/aws/settings');
const [sts, lambda, s3] = [mockClient(STSClient), mockClient(LambdaClient), mockClient(S3Client)];
const ACCOUNT = '123456789012';

beforeEach(() => {
  for (const client of [sts, lambda, s3]) client.reset();
  jest
    .mocked(settings.settingsOf)
    .mockReturnValue({ region: 'eu-north-1', account: ACCOUNT, retentionDays: 7 });
  sts.on(GetCallerIdentityCommand).resolves({ Account: ACCOUNT });
  lambda.on(GetFunctionConfigurationCommand, { FunctionName: 'sensorstack-qa-api' }).resolves({
    Environment: {
      Variables: { READINGS_TABLE: 'r', CATALOG_TABLE: 'c', STATUS_TABLE: 's', RETENTION_DAYS: '30' },
    },
  });
});

describe('--env', () => {
  test('works with the deployed settings, not with an edit that is not deployed yet', async () => {
    expect((await findDeployment('qa')).config).toMatchObject({
      tables: { readings: 'r' },
      retentionDays: 30,
    });
  });

  test('stops at credentials of another account', async () => {
    sts.on(GetCallerIdentityCommand).resolves({ Account: '999999999999' });
    await expect(findDeployment('qa')).rejects.toThrow(
      `for the account 999999999999, and qa is in ${ACCOUNT}`,
    );
    expect(lambda.calls()).toEqual([]);
  });

  test('says what to do without credentials', async () => {
    sts.on(GetCallerIdentityCommand).rejects(new Error('Could not load credentials from any providers'));
    await expect(findDeployment('qa')).rejects.toThrow(/Cannot sign in to AWS: Could not load.*AWS_PROFILE/);
  });

  test('lists the environments when given an unknown one', () => {
    const { settingsOf } = jest.requireActual('../../../cli/aws/settings');
    expect(() => settingsOf('constructor')).toThrow(
      /no environment "constructor". stacks\/environments.ts has \w+/,
    );
  });
});

describe('a replay', () => {
  const batch = (id: string) => JSON.stringify({ payload: JSON.stringify({ Records: [{ eventID: id }] }) });
  const text = (value: string): any => ({ transformToString: () => value });
  const OBJECTS: Record<string, string> = {
    good: batch('good'),
    crash: batch('crash'),
    partial: batch('partial'),
    empty: '{"version":"1.0"}',
  };

  async function replay(options = {}) {
    s3.on(ListObjectsV2Command, { Bucket: `sensorstack-qa-failed-batches-${ACCOUNT}` })
      .resolvesOnce({ Contents: [{ Key: 'crash' }, { Key: 'partial' }], NextContinuationToken: 'more' })
      .resolvesOnce({ Contents: [{ Key: 'empty' }, { Key: 'good' }] });
    s3.on(GetObjectCommand).callsFake(async ({ Key }) => ({ Body: text(OBJECTS[Key]) }));
    s3.on(DeleteObjectCommand).resolves({});
    lambda.on(InvokeCommand, { FunctionName: 'sensorstack-qa-derive' }).callsFake(async ({ Payload }) => {
      const [{ eventID }] = JSON.parse(Payload).Records;
      if (eventID === 'crash')
        return { FunctionError: 'Unhandled', Payload: text('{"errorMessage":"boom"}') };
      return { Payload: text(JSON.stringify({ batchItemFailures: eventID === 'good' ? [] : [{}] })) };
    });
    const problems = [];
    for await (const { problem } of new FailedBatches(await findDeployment('qa')).replay(options)) {
      problems.push(problem);
    }
    return { problems, deleted: s3.commandCalls(DeleteObjectCommand).map(({ args }) => args[0].input.Key) };
  }

  test('removes only the batches that derive took whole, and goes on past the others', async () => {
    expect(await replay()).toEqual({
      problems: [
        'derive failed: boom',
        expect.stringContaining('failed on part of it'),
        expect.stringContaining('holds no stream records'),
        undefined,
      ],
      deleted: ['good'],
    });
  });

  test('that is a dry run invokes and removes nothing', async () => {
    expect((await replay({ dryRun: true })).deleted).toEqual([]);
    expect(lambda.commandCalls(InvokeCommand)).toEqual([]);
  });
});
