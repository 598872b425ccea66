import { mapConcurrently } from '../model/concurrency';
import { intersect, isEmpty, possibleTimes } from '../model/range';
import type { Reading } from '../model/reading';
import { retentionHorizon } from '../model/retention';
import { DAY, floorTo, type Interval } from '../model/zones';
import { queryReadings, type ScanOptions } from '../store/reading-queries';
import type { BaseContext } from './context';
import type { DeviceView } from './device-view';

const MAX_DAYS_AT_ONCE = 16;

/** What is left of `range` after everything up to `time`, in the direction of travel. */
export function beyond(range: Interval, time: number, descending = false): Interval {
  return intersect(range, descending ? { start: -Infinity, end: time } : { start: time, end: Infinity });
}

/** The first `count` UTC days of a range, each cut to it. */
function firstDays(range: Interval, count: number, descending: boolean): Interval[] {
  const first = floorTo(descending ? range.end - 1 : range.start, DAY);
  return Array.from({ length: count }, (_, index) => first + (descending ? -index : index) * DAY)
    .map((start) => intersect(range, { start, end: start + DAY }))
    .filter((day) => !isEmpty(day));
}

/** A device's readings in a range, in order and a page at a time, expired ones included. */
export async function* storedReadings(
  context: BaseContext,
  { ref, clearedAt }: Pick<DeviceView, 'ref' | 'clearedAt'>,
  range: Interval,
  options: ScanOptions = {},
): AsyncGenerator<Reading[], void> {
  const { descending = false } = options;
  let left = intersect(range, possibleTimes(context.clock.now()));
  // Reading ahead starts small, since the caller may want only the first few.
  for (let count = 1; !isEmpty(left); count = Math.min(count * 2, MAX_DAYS_AT_ONCE)) {
    const started = await mapConcurrently(firstDays(left, count, descending), count, async (day) => {
      const pages = queryReadings(context.db, ref, day, options);
      return { day, pages, first: await pages.next() };
    });
    for (const { day, pages, first } of started) {
      for (let page = first; !page.done; page = await pages.next()) {
        const live = page.value.filter(({ created }) => created > clearedAt);
        if (live.length > 0) yield live;
      }
      left = beyond(left, descending ? day.start : day.end, descending);
    }
  }
}

/** The part of a range that the retention still covers. */
export function retained(context: BaseContext, range: Interval): Interval {
  return beyond(range, retentionHorizon(context.clock.now(), context.config.retentionDays));
}

/** The readings that a caller may see. */
export function visibleReadings(
  context: BaseContext,
  device: Pick<DeviceView, 'ref' | 'clearedAt'>,
  range: Interval,
  options?: ScanOptions,
): AsyncGenerator<Reading[], void> {
  return storedReadings(context, device, retained(context, range), options);
}
