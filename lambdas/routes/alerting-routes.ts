import { alertRoutes } from './alerts';
import { channelRoutes } from './channels';
import type { AnyRoute } from './route';
import { ruleRoutes } from './rules';
import { statusRoutes } from './status';

/** The status log, rules, channels and alerts. */
export const alertingRoutes: readonly AnyRoute[] = [
  ...statusRoutes,
  ...ruleRoutes,
  ...channelRoutes,
  ...alertRoutes,
];
