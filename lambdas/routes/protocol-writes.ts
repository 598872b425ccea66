import { postMetric } from './ezstore-write';
import { influxRoutes } from './influx';
import { postReadings } from './native-write';
import { postMeasurement } from './single-value-write';
import { thermostatWriteRoutes } from './thermostat-write';
import { weatherWriteRoutes } from './weather-write';

/** Every way to post a reading. */
export const protocolWriteRoutes = [
  postReadings,
  ...thermostatWriteRoutes,
  postMetric,
  postMeasurement,
  ...weatherWriteRoutes,
  ...influxRoutes,
];
