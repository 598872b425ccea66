import type { DeviceRef } from '../model/names';
import type { Reading } from '../model/reading';
import type { Interval } from '../model/zones';
import type { Database } from './database';
import { partitionOf, readingOfItem } from './reading-items';

export interface ScanOptions {
  readonly descending?: boolean;
  /** Readings in one page. Without it, a page is DynamoDB's 1 MB. */
  readonly pageSize?: number;
}

/** Every stored reading in a part of one UTC day, deleted and expired ones too, a page at a time. */
export async function* queryReadings(
  db: Database,
  ref: DeviceRef,
  { start, end }: Interval,
  { descending = false, pageSize }: ScanOptions = {},
): AsyncGenerator<Reading[], void> {
  const pages = db.query('readings', {
    KeyConditionExpression: 'pk = :pk AND #time BETWEEN :first AND :last',
    ExpressionAttributeNames: { '#time': 'time' },
    ExpressionAttributeValues: { ':pk': partitionOf(ref, start), ':first': start, ':last': end - 1 },
    ScanIndexForward: !descending,
    Limit: pageSize,
  });
  for await (const items of pages) yield items.map(readingOfItem);
}
