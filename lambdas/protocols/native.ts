import { orRefusal, Refusal } from '../model/errors';
import type { Draft } from '../model/reading';
import { parseTime } from '../model/time';
import type { Value } from '../model/values';
import { parseJsonEntries } from './json';

const TIME_KEYS = ['time', 'timestamp', 'ts'];

/** The key that dates a reading. Where there are several, the others are ordinary fields. */
export function timeKeyOf(names: readonly string[]): string | undefined {
  for (const key of TIME_KEYS) {
    const name = names.includes(key) ? key : names.find((candidate) => candidate.toLowerCase() === key);
    if (name !== undefined) return name;
  }
  return undefined;
}

/** A reading that `timeKey` dates, if it has that key. */
export function draftOf(
  device: string,
  members: Iterable<[string, Value]>,
  timeKey: string | undefined,
): Draft {
  const fields = new Map(members);
  const time = timeKey === undefined ? undefined : fields.get(timeKey);
  if (timeKey === undefined || time === undefined) return { device, fields };
  fields.delete(timeKey);
  return { device, fields, time: parseTime(time, timeKey) };
}

/** The readings of a native request, each in its place or replaced by its refusal. */
export function parseNative(text: string, device: string): (Draft | Refusal)[] {
  return parseJsonEntries(text).map((entry) =>
    entry instanceof Refusal
      ? entry
      : orRefusal(() => draftOf(device, Object.entries(entry), timeKeyOf(Object.keys(entry)))),
  );
}
