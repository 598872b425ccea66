import { withAws } from './services/aws-context';
import type { Context } from './services/context';
import { derive, type StreamEvent, type StreamResult } from './services/derive';
import { baseLambdaContext, lazily } from './services/lambda-context';

export function createDerive(context: Context): (event: StreamEvent) => Promise<StreamResult> {
  return (event) => derive(context, [], event);
}

export const handler = lazily(() => createDerive(withAws(baseLambdaContext())));
