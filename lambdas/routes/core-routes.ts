import { readingRoutes } from './readings';
import { tokenRoutes } from './tokens';

/** Readings, devices, series and tokens. */
export const coreRoutes = [...readingRoutes, ...tokenRoutes];
