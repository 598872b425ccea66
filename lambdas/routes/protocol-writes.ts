import { postMetric } from './ezstore-write';
import { postReadings } from './native-write';
import { thermostatWriteRoutes } from './thermostat-write';

/** Every way to post a reading. */
export const protocolWriteRoutes = [postReadings, ...thermostatWriteRoutes, postMetric];
