import { AwsProvider } from '@cdktf/provider-aws/lib/provider';
import type { TerraformStack } from 'cdktf';
import type { Tags } from '../modules';

interface ProviderSettings {
  readonly region: string;
  readonly accounts?: readonly string[];
  readonly roleArn?: string;
  readonly profile?: string;
  readonly tags?: Tags;
}

export function addProvider(stack: TerraformStack, settings: ProviderSettings): void {
  const { region, accounts, roleArn, profile, tags } = settings;
  new AwsProvider(stack, 'aws', {
    region,
    profile,
    allowedAccountIds: accounts && [...accounts],
    assumeRole: roleArn ? [{ roleArn, sessionName: 'sensorstack-deploy' }] : undefined,
    defaultTags: [{ tags: { Application: 'sensorstack', ...tags } }],
  });
}
