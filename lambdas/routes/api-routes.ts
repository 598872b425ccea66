import { alertRoutes } from './alerts';
import { channelRoutes } from './channels';
import { deviceRoutes } from './devices';
import { getMetrics } from './ezstore-read';
import { postImport } from './import-write';
import { ingestRoutes } from './ingest-routes';
import { withOpenApi } from './openapi';
import { readingRoutes } from './readings';
import type { AnyRoute } from './route';
import { ruleRoutes } from './rules';
import { getSeries } from './series';
import { getMeasurements } from './single-value-read';
import { statusRoutes } from './status';
import { getThermostatDay } from './thermostat-read';
import { tokenRoutes } from './tokens';

export const apiRoutes: readonly AnyRoute[] = withOpenApi([
  ...ingestRoutes,
  ...readingRoutes,
  ...deviceRoutes,
  getSeries,
  ...tokenRoutes,
  postImport,
  getThermostatDay,
  getMetrics,
  getMeasurements,
  ...statusRoutes,
  ...ruleRoutes,
  ...channelRoutes,
  ...alertRoutes,
]);
