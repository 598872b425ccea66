import { deviceRoutes } from './devices';
import { readingRoutes } from './readings';
import { getSeries } from './series';
import { tokenRoutes } from './tokens';

/** Readings, devices, series and tokens. */
export const coreRoutes = [...readingRoutes, ...deviceRoutes, getSeries, ...tokenRoutes];
