import type { BaseContext } from '../services/context';
import { getHealth } from './health';
import { protocolWriteRoutes } from './protocol-writes';
import type { AnyRoute } from './route';
import { postStatus } from './status-write';

export const ingestRoutes: readonly AnyRoute<BaseContext>[] = [...protocolWriteRoutes, postStatus, getHealth];
