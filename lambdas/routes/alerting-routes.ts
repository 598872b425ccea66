import type { AnyRoute } from './route';

/** The status log, rules, channels and alerts. */
export const alertingRoutes: readonly AnyRoute[] = [];
