import { alertJob } from './services/alerts/alert-job';
import { ruleJob } from './services/alerts/rule-job';
import { watchJob } from './services/alerts/watches';
import { withAws } from './services/aws-context';
import type { Context } from './services/context';
import { leftoversJob, purgeJob } from './services/delete-device';
import { baseLambdaContext, lazily } from './services/lambda-context';
import { headJob } from './services/summaries/head-job';
import { sweep, WORKING_TIME } from './services/sweep';

const JOBS = [alertJob, watchJob, ruleJob, headJob, purgeJob, leftoversJob];

export function createSweep(context: Context): () => Promise<void> {
  return () => sweep(context, JOBS, context.clock.now() + WORKING_TIME);
}

export const handler = lazily(() => createSweep(withAws(baseLambdaContext())));
