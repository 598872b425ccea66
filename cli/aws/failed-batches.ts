import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { DeleteObjectCommand, GetObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import { awsCall, type Deployment } from './environment';

// Lambda chooses this prefix.
const PREFIX = 'aws/lambda/';

export interface Outcome {
  /** The batch's S3 URL. */
  readonly url: string;
  readonly records: number;
  /** Why the batch stays in the bucket. */
  readonly problem?: string;
}

function parsed<T>(text: string | undefined): Partial<T> | undefined {
  try {
    return (JSON.parse(text ?? '') as Partial<T> | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** The stream batches that `derive` gave up on, as Lambda keeps them in S3. */
export class FailedBatches {
  private readonly s3: S3Client;
  private readonly lambda: LambdaClient;
  private readonly bucket: { Bucket: string; ExpectedBucketOwner: string };

  constructor(private readonly deployment: Pick<Deployment, 'account' | 'names' | 'clientOptions'>) {
    const { account, names, clientOptions } = deployment;
    this.s3 = new S3Client(clientOptions);
    this.lambda = new LambdaClient(clientOptions);
    this.bucket = { Bucket: `${names.failedBatches}-${account}`, ExpectedBucketOwner: account };
  }

  /** Hands each batch to `derive`, and removes it once `derive` has taken all of it. */
  async *replay({ dryRun = false } = {}): AsyncGenerator<Outcome> {
    for (const Key of await awsCall(this.keys(), `list the bucket ${this.bucket.Bucket}`)) {
      const url = `s3://${this.bucket.Bucket}/${Key}`;
      const object = await awsCall(
        this.s3.send(new GetObjectCommand({ ...this.bucket, Key })),
        `read ${url}`,
      );
      const event = parsed<{ payload: string }>(await object.Body?.transformToString())?.payload;
      const records = parsed<{ Records: unknown[] }>(event)?.Records?.length;
      if (event === undefined || records === undefined) {
        yield {
          url,
          records: 0,
          problem: 'it holds no stream records; run "sensorstack rebuild" and delete it',
        };
        continue;
      }
      const problem = dryRun ? undefined : await this.invokeDerive(event);
      if (!dryRun && problem === undefined) {
        await awsCall(this.s3.send(new DeleteObjectCommand({ ...this.bucket, Key })), `delete ${url}`);
      }
      yield { url, records, problem };
    }
  }

  private async keys(): Promise<string[]> {
    const keys: string[] = [];
    for await (const page of paginateListObjectsV2({ client: this.s3 }, { ...this.bucket, Prefix: PREFIX })) {
      keys.push(...(page.Contents ?? []).flatMap(({ Key }) => Key ?? []));
    }
    return keys;
  }

  /** What went wrong, if anything did. */
  private async invokeDerive(Payload: string): Promise<string | undefined> {
    const FunctionName = this.deployment.names.functions.derive;
    const output = await awsCall(
      this.lambda.send(new InvokeCommand({ FunctionName, Payload })),
      `invoke ${FunctionName}`,
    );
    const reply = parsed<{ errorMessage: string; batchItemFailures: unknown[] }>(
      output.Payload?.transformToString(),
    );
    if (output.FunctionError) return `derive failed: ${reply?.errorMessage ?? output.FunctionError}`;
    if (reply?.batchItemFailures?.length)
      return `derive failed on part of it; see /aws/lambda/${FunctionName}`;
    return undefined;
  }
}
