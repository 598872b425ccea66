import { join } from 'node:path';
import { App } from 'cdktf';
import { messageOf } from './lambdas/model/errors';
import { addStacks, readBackendFile } from './stacks';
import { environments } from './stacks/environments';

try {
  const app = new App();
  addStacks(app, { environments, backend: readBackendFile(join(__dirname, 'backend.tf.json')) });
  app.synth();
} catch (error) {
  // A bad setting is a plain Error that says what to change. Anything else is a bug, and keeps its stack.
  console.error(error instanceof Error && error.name === 'Error' ? messageOf(error) : error);
  process.exitCode = 1;
}
