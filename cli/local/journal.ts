import { Level } from 'level';
import { LevelWriter } from './level-writer';

/** Entries by sequence number that outlive a killed process. */
export interface Journal<T> {
  entries(): AsyncIterable<[number, T]> | Iterable<[number, T]>;
  put(sequence: number, entry: T): Promise<void>;
  remove(sequences: readonly number[]): Promise<void>;
  close(): Promise<void>;
}

const keyOf = (sequence: number): string => String(sequence).padStart(16, '0');

/** LevelDB locks its folder until the process ends, however it ends. That is the data folder's lock too. */
export async function openJournal<T>(path: string): Promise<Journal<T>> {
  const db = new Level<string, T>(path, { valueEncoding: 'json' });
  await db.open();
  const writer = new LevelWriter<T>(db, path);
  return {
    async *entries() {
      for await (const [key, entry] of db.iterator()) yield [Number(key), entry];
    },
    put: (sequence, entry) => writer.write([{ type: 'put', key: keyOf(sequence), value: entry }]),
    remove: (sequences) => writer.write(sequences.map((sequence) => ({ type: 'del', key: keyOf(sequence) }))),
    close: () => writer.close(),
  };
}

/** For data in memory, which no crash leaves behind. */
export function noJournal<T>(): Journal<T> {
  const done = (): Promise<void> => Promise.resolve();
  return { entries: () => [], put: done, remove: done, close: done };
}
