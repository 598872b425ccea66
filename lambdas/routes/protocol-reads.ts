import { getMetrics } from './ezstore-read';
import { getMeasurements } from './single-value-read';
import { getThermostatDay } from './thermostat-read';

/** The read routes of other services' clients. */
export const protocolReadRoutes = [getThermostatDay, getMetrics, getMeasurements];
