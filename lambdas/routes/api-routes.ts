import { alertingRoutes } from './alerting-routes';
import { coreRoutes } from './core-routes';
import { importRoutes } from './import-write';
import { ingestRoutes } from './ingest-routes';
import { withOpenApi } from './openapi';
import { protocolReadRoutes } from './protocol-reads';
import type { AnyRoute } from './route';

export const apiRoutes: readonly AnyRoute[] = withOpenApi([
  ...ingestRoutes,
  ...coreRoutes,
  ...importRoutes,
  ...protocolReadRoutes,
  ...alertingRoutes,
]);
