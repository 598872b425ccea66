import type { AnyRoute } from './route';
import { statusRoutes } from './status';

/** The status log, rules, channels and alerts. */
export const alertingRoutes: readonly AnyRoute[] = [...statusRoutes];
