import { alertingRoutes } from './alerting-routes';
import { coreRoutes } from './core-routes';
import { ingestRoutes } from './ingest-routes';
import { protocolReadRoutes } from './protocol-reads';
import type { AnyRoute } from './route';

export const apiRoutes: readonly AnyRoute[] = [
  ...ingestRoutes,
  ...coreRoutes,
  ...protocolReadRoutes,
  ...alertingRoutes,
];
