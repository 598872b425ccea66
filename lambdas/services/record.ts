import { randomBytes } from 'node:crypto';
import { BoundedMap, groupBy } from '../model/collections';
import { mapConcurrently } from '../model/concurrency';
import { orRefusal, Refusal } from '../model/errors';
import { checkName, type DeviceRef } from '../model/names';
import { EARLIEST } from '../model/range';
import {
  checkLimits,
  type Content,
  type Draft,
  LIMITS,
  mergeContent,
  tooManyReadings,
} from '../model/reading';
import { expiryOf } from '../model/retention';
import { ItemTooLargeError } from '../store/database';
import {
  claimReading,
  mergeReading,
  type ReadingWrite,
  replaceDeletedReading,
} from '../store/reading-writes';
import { getSettings } from '../store/settings';
import { joinKey } from '../store/tables';
import { type BaseContext, perContainer } from './context';
import { checkTime, timePlacer, unsetClock } from './reading-times';

export interface Rejection {
  /** The reading's place in the request, from 0. */
  readonly index: number;
  readonly error: string;
}

export interface Receipt {
  readonly accepted: number;
  readonly rejected: Rejection[];
  readonly warning?: string;
}

export interface RecordOptions {
  /** A device's undated readings become one, instead of following each other. */
  readonly shareStamp?: boolean;
}

interface Placed {
  readonly index: number;
  readonly draft: Draft;
  readonly time?: number;
}

const CONCURRENT_WRITES = 16;

// Spares a container collisions with its own stamps.
const lastStamps = perContainer(() => new BoundedMap<string, number>(1000));

function writeOf(context: BaseContext, ref: DeviceRef, time: number, content: Content): ReadingWrite {
  return {
    ref,
    time,
    content,
    now: context.clock.now(),
    expires: expiryOf(time, context.config.retentionDays),
  };
}

/** Stores the reading in the first free millisecond from now, and after `previous`. Returns that time. */
async function stamp(
  context: BaseContext,
  ref: DeviceRef,
  content: Content,
  previous: number,
): Promise<number> {
  const stamps = lastStamps(context);
  const key = joinKey(ref.tenant, ref.device);
  const id = randomBytes(6).toString('base64url');
  for (let time = previous; ;) {
    time = Math.max(time + 1, context.clock.now(), (stamps.get(key) ?? 0) + 1);
    stamps.set(key, time);
    if (await claimReading(context.db, writeOf(context, ref, time, content), id)) return time;
  }
}

/** Merges into the reading's millisecond, but never with what a deleted device left there. */
async function merge(
  context: BaseContext,
  write: ReadingWrite,
  clearedAt: () => Promise<number>,
): Promise<void> {
  const created = await mergeReading(context.db, write);
  if (created === undefined || created > (await clearedAt())) return;
  if (!(await replaceDeletedReading(context.db, write, await clearedAt())))
    await mergeReading(context.db, write);
}

/** One device's writes, as tasks that may run at the same time. Each returns the readings that it had to reject. */
function writeTasks(
  context: BaseContext,
  ref: DeviceRef,
  readings: readonly Placed[],
  { shareStamp }: RecordOptions,
): (() => Promise<Rejection[]>)[] {
  let settings: ReturnType<typeof getSettings> | undefined;
  const clearedAt = async (): Promise<number> =>
    (await (settings ??= getSettings(context.db, ref))).clearedAt;

  const write = async (time: number | undefined, group: readonly Placed[]): Promise<void> => {
    const drafts = group.map(({ draft }) => draft);
    if (time !== undefined)
      return merge(context, writeOf(context, ref, time, mergeContent(drafts)), clearedAt);
    // One after the other, or a collision could swap two of them.
    let previous = 0;
    for (const content of shareStamp ? [mergeContent(drafts)] : drafts) {
      previous = await stamp(context, ref, { ...content, sentTime: undefined }, previous);
    }
  };

  return [...groupBy(readings, ({ time }) => time)].map(([time, group]) => async () => {
    try {
      await write(time, group);
      return [];
    } catch (cause) {
      if (!(cause instanceof ItemTooLargeError)) throw cause;
      const error =
        'Merged with the others of its millisecond, the reading would pass 400 KB. Give it another time.';
      return group.map(({ index }) => ({ index, error }));
    }
  });
}

/** Stores the good readings of a request, and says which were not. It returns only once they are stored. */
export async function recordReadings(
  context: BaseContext,
  tenant: string,
  entries: readonly (Draft | Refusal)[],
  options: RecordOptions = {},
): Promise<Receipt> {
  if (entries.length > LIMITS.readings) throw tooManyReadings();
  const checked = entries.map((entry) =>
    orRefusal(() => {
      if (entry instanceof Refusal) throw entry;
      checkName(entry.device, 'device');
      checkLimits(entry);
      return entry;
    }),
  );
  const place = await timePlacer(
    context,
    tenant,
    checked.flatMap((entry) => (entry instanceof Refusal ? [] : [entry])),
  );
  const now = context.clock.now();
  const placed: Placed[] = [];
  const rejected: Rejection[] = [];
  let warning: string | undefined;

  checked.forEach((draft, index) => {
    const outcome = orRefusal((): Placed => {
      if (draft instanceof Refusal) throw draft;
      const time = place(draft);
      if (time !== undefined && time < EARLIEST && entries.length === 1) {
        warning = `${unsetClock(time)} The server's time was used.`;
        return { index, draft };
      }
      if (time !== undefined) checkTime(time, now, context.config.retentionDays);
      return { index, draft, time };
    });
    if (outcome instanceof Refusal) rejected.push({ index, error: outcome.message });
    else placed.push(outcome);
  });

  const tasks = [...groupBy(placed, ({ draft }) => draft.device)].flatMap(([device, readings]) =>
    writeTasks(context, { tenant, device }, readings, options),
  );
  rejected.push(...(await mapConcurrently(tasks, CONCURRENT_WRITES, (task) => task())).flat());
  return {
    accepted: entries.length - rejected.length,
    rejected: rejected.sort((a, b) => a.index - b.index),
    warning,
  };
}

/** For protocols that carry one reading a request: stores it, or throws its refusal. */
export async function recordReading(context: BaseContext, tenant: string, draft: Draft): Promise<Receipt> {
  const receipt = await recordReadings(context, tenant, [draft]);
  if (receipt.rejected[0]) throw new Refusal(receipt.rejected[0].error);
  return receipt;
}
