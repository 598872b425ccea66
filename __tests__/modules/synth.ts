import { join } from 'node:path';
import { AwsProvider } from '@cdktf/provider-aws/lib/provider';
import { TerraformStack, Testing } from 'cdktf';
import { Key, NodeFunction } from '../../modules';
import { tempFolder } from '../support/cli';

export const HANDLER = join(__dirname, 'fixtures', 'handler.ts');

/** Left to itself, `Testing.app` makes a temporary folder for each app and never removes it. */
export const newApp = () => Testing.app({ outdir: tempFolder() });

export function newStack(app = newApp()) {
  const stack = new TerraformStack(app, 'test');
  new AwsProvider(stack, 'aws', { region: 'eu-north-1' });
  return stack;
}

/** The Terraform configuration of a stack that `build` has filled. */
export function synth(build: (stack: TerraformStack) => unknown) {
  const stack = newStack();
  build(stack);
  return configOf(stack);
}

export function configOf(stack: TerraformStack) {
  return JSON.parse(Testing.synth(stack, true));
}

export function newFunction(stack: TerraformStack, props = {}) {
  const key = new Key(stack, 'logs-key', { alias: 'logs' });
  return new NodeFunction(stack, 'worker', { name: 'worker', entry: HANDLER, key, ...props });
}

export function statementsOf(resource: { policy: string }): any[] {
  return JSON.parse(resource.policy).Statement;
}
