import type { BaseContext } from '../services/context';
import { postMetric } from './ezstore-write';
import { getHealth } from './health';
import { influxRoutes } from './influx';
import { postReadings } from './native-write';
import type { AnyRoute } from './route';
import { postMeasurement } from './single-value-write';
import { postStatus } from './status-write';
import { thermostatWriteRoutes } from './thermostat-write';
import { weatherWriteRoutes } from './weather-write';

export const ingestRoutes: readonly AnyRoute<BaseContext>[] = [
  postReadings,
  ...thermostatWriteRoutes,
  postMetric,
  postMeasurement,
  ...weatherWriteRoutes,
  ...influxRoutes,
  postStatus,
  getHealth,
];
