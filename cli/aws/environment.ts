import type { Context } from '../../lambdas/services/context';
import { UserError } from '../errors';

/** A deployed environment's tables, reached with the operator's AWS credentials. */
export function openEnvironment(name: string): Promise<Context> {
  return Promise.reject(new UserError(`There is no environment ${name}.`));
}
