import { deviceOf } from '../model/access';
import { pickFields, splitFieldList } from '../model/fields';
import { formatTime } from '../model/time';
import { viewDevice } from '../services/device-view';
import { encodeCursor, readRows, remainingRange } from './paging';
import { route } from './route';
import { ReadingList, ReadingsQuery } from './schemas/readings';

const getReadings = route({
  method: 'GET',
  path: '/v1/devices/:device/readings',
  summary: 'List readings',
  access: 'read',
  query: ReadingsQuery,
  reply: ReadingList,
  async handle({ context, caller, params, query }) {
    const device = await viewDevice(context, deviceOf(caller, params.device));
    const range = remainingRange(query, { now: context.clock.now(), zone: device.zone });
    const wanted = query.fields === undefined ? undefined : new Set(splitFieldList(query.fields));
    const { rows, rest } = await readRows(context, device, range, {
      limit: query.limit,
      descending: query.order === 'desc',
      toRow: (reading) => {
        const fields = wanted ? pickFields(reading.fields, wanted) : reading.fields;
        if (wanted && fields.size === 0) return undefined;
        const raw = query.include === 'raw' ? reading.raw : undefined;
        return { time: formatTime(reading.time), fields: Object.fromEntries(fields), raw };
      },
    });
    return { readings: rows, next: encodeCursor(rest) };
  },
});

export const readingRoutes = [getReadings];
