import { checkRules } from './services/alerts/check-rules';
import { withAws } from './services/aws-context';
import type { Context } from './services/context';
import { derive, type StreamEvent, type StreamResult } from './services/derive';
import { baseLambdaContext, lazily } from './services/lambda-context';

export function createDerive(context: Context): (event: StreamEvent) => Promise<StreamResult> {
  return (event) => derive(context, [checkRules], event);
}

export const handler = lazily(() => createDerive(withAws(baseLambdaContext())));
