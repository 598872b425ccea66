import { Annotations, S3Backend, TerraformOutput, TerraformStack } from 'cdktf';
import type { Construct } from 'constructs';
import { StateBackend, type Tags } from '../modules';
import { type BackendSettings, placeholderProblem } from './backend-settings';
import { addProvider } from './provider';

export interface BackendStackProps {
  readonly backend: BackendSettings;
  /** @default none */
  readonly tags?: Tags;
}

/** Creates the state bucket and the lock table. Its own state is a local file, since they do not exist yet. */
export class BackendStack extends TerraformStack {
  constructor(scope: Construct, id: string, { backend, tags }: BackendStackProps) {
    super(scope, id);
    addProvider(this, {
      region: backend.region,
      accounts: backend.allowed_account_ids,
      roleArn: backend.assume_role?.role_arn,
      profile: profileOf(backend),
      tags,
    });
    const { bucket, lockTable } = new StateBackend(this, 'state', {
      bucketName: backend.bucket,
      lockTableName: backend.dynamodb_table,
      keyAlias: backend.kms_key_id.replace('alias/', ''),
    });
    new TerraformOutput(this, 'state_bucket', { value: bucket.name });
    new TerraformOutput(this, 'lock_table', { value: lockTable.name });

    const problem = placeholderProblem(backend);
    if (problem) Annotations.of(this).addWarning(problem);
  }
}

/** Keeps the stack's state in the backend, under the stack's name and both kinds of lock. */
export function useBackend(stack: TerraformStack, backend: BackendSettings): void {
  const key = `${stack.node.id}/${backend.key}`;
  new S3Backend(stack, { bucket: backend.bucket, key });
  stack.addOverride('terraform.backend.s3', {
    ...backend,
    key,
    encrypt: true,
    use_lockfile: true,
    profile: profileOf(backend),
  });
}

/**
 * Stops a deploy while a placeholder is left. `terraform init` runs before any precondition, and would call a bucket
 * that is somebody else's. A profile that does not exist stops it first, with an error that repeats this text.
 */
function profileOf(backend: BackendSettings): string | undefined {
  const problem = placeholderProblem(backend);
  return problem ? `none. ${problem}` : backend.profile;
}
