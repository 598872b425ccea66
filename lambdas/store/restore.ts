import { chunks, collect } from '../model/collections';
import { mapConcurrently } from '../model/concurrency';
import type { DeviceRef } from '../model/names';
import { intersect, isEmpty, possibleTimes } from '../model/range';
import type { Reading } from '../model/reading';
import { expiryOf, retentionHorizon } from '../model/retention';
import { DAY, floorTo, type Interval } from '../model/zones';
import { Database } from './database';
import { contentAttributes, readingKey } from './reading-items';
import { queryReadings } from './reading-queries';
import { replaceDeletedReading } from './reading-writes';

export interface RestoreRequest {
  readonly ref: DeviceRef;
  readonly range: Interval;
  /** When the live device was last deleted, or 0. */
  readonly clearedAt: number;
  readonly now: number;
  readonly retentionDays?: number;
  /** Counts, and writes nothing. */
  readonly dryRun?: boolean;
}

/** How many of the backup's readings met each fate. */
export interface RestoreCounts {
  /** They were gone, and are back. */
  restored: number;
  /** They had lost fields, and have them back. */
  completed: number;
  intact: number;
  /** They are older than the retention. */
  expired: number;
}

const CONCURRENT_DAYS = 4;
const CONCURRENT_WRITES = 8;
// An expression may have 4 KB, and each of these assignments takes up to 27 bytes.
const ATTRIBUTES_PER_UPDATE = 100;

/** Sets the attributes that the reading lacks. False if the reading is gone by now. */
async function fillIn(db: Database, reading: Reading, { ref, clearedAt }: RestoreRequest): Promise<boolean> {
  for (const attributes of chunks(contentAttributes(reading, undefined), ATTRIBUTES_PER_UPDATE)) {
    const updated = await db.update('readings', readingKey(ref, reading.time), {
      UpdateExpression: `SET ${attributes.map((_, n) => `#${n}=if_not_exists(#${n},:${n})`).join(',')}`,
      ConditionExpression: 'created > :clearedAt',
      ExpressionAttributeNames: Object.fromEntries(attributes.map(([name], n) => [`#${n}`, name])),
      ExpressionAttributeValues: {
        ...Object.fromEntries(attributes.map(([, value], n) => [`:${n}`, value])),
        ':clearedAt': clearedAt,
      },
    });
    if (!updated) return false;
  }
  return true;
}

async function restoreReading(
  db: Database,
  reading: Reading,
  live: Reading | undefined,
  request: RestoreRequest,
): Promise<keyof RestoreCounts> {
  const { ref, clearedAt, now, retentionDays, dryRun } = request;
  const { time } = reading;
  if (time < retentionHorizon(now, retentionDays)) return 'expired';
  const exists = live !== undefined && live.created > clearedAt;
  if (exists && [...reading.fields.keys()].every((name) => live.fields.has(name))) return 'intact';
  if (dryRun) return exists ? 'completed' : 'restored';

  // Both writes are conditional, since a device or a deletion may get there first.
  const write = { ref, time, content: reading, now, expires: expiryOf(time, retentionDays) };
  for (let isThere = exists; ; isThere = !isThere) {
    if (isThere ? await fillIn(db, reading, request) : await replaceDeletedReading(db, write, clearedAt)) {
      return isThere ? 'completed' : 'restored';
    }
  }
}

/** Copies what `db` lacks of a device's readings from `backup`. It never changes a value that is there. */
export async function restoreReadings(
  db: Database,
  backup: Database,
  request: RestoreRequest,
  onProgress: (counts: Readonly<RestoreCounts>) => void = () => undefined,
): Promise<RestoreCounts> {
  const { ref, now } = request;
  const range = intersect(request.range, possibleTimes(now));
  const days: Interval[] = [];
  for (let start = floorTo(range.start, DAY); start < range.end; start += DAY) {
    days.push(intersect(range, { start, end: start + DAY }));
  }

  const counts = { restored: 0, completed: 0, intact: 0, expired: 0 };
  await mapConcurrently(isEmpty(range) ? [] : days, CONCURRENT_DAYS, async (day) => {
    for await (const page of queryReadings(backup, ref, day)) {
      const [first, last] = [page[0], page.at(-1)];
      if (!first || !last) continue;
      const stored = await collect(queryReadings(db, ref, { start: first.time, end: last.time + 1 }));
      const live = new Map(stored.map((reading) => [reading.time, reading]));
      await mapConcurrently(page, CONCURRENT_WRITES, async (reading) => {
        const fate = await restoreReading(db, reading, live.get(reading.time), request);
        counts[fate]++;
      });
      onProgress(counts);
    }
  });
  return counts;
}

/** The same connection, with another table for the readings. */
export function withReadingsTable(db: Database, readings: string): Database {
  return new Database(db.documents, { ...db.tables, readings });
}
