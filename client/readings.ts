import type { InferOutput } from 'valibot';
import type * as schemas from '../lambdas/routes/schemas/readings';
import { allPages, type PageOptions, path, type Transport } from './transport';

export type Accepted = InferOutput<typeof schemas.Accepted>;
export type Reading = InferOutput<typeof schemas.ReadingOut>;
export type ReadingList = InferOutput<typeof schemas.ReadingList>;

/** A time, epoch milliseconds, a date such as `2026-01-05`, `now`, or a duration ago such as `-24h`. */
export type Bound = Date | number | string;

export interface Range {
  /** Inclusive. @default 24 hours before `to` */
  readonly from?: Bound;
  /** Exclusive. @default past the newest reading */
  readonly to?: Bound;
}

export interface ReadingsQuery extends Range, PageOptions {
  readonly fields?: readonly string[];
  readonly order?: 'asc' | 'desc';
  readonly include?: 'raw';
}

/** `time` dates it. Every other key is a field. */
export type NewReading = { readonly time?: Date | number | string } & Readonly<Record<string, unknown>>;

export class Readings {
  constructor(private readonly transport: Transport) {}

  post(device: string, readings: NewReading | readonly NewReading[]): Promise<Accepted> {
    // A resend of a dated reading changes nothing, but an undated one would be stamped twice.
    const repeatable = [readings].flat().every(({ time }) => time !== undefined && time !== null);
    return this.transport.json('POST', path`/v1/devices/${device}/readings`, { body: readings, repeatable });
  }

  list(device: string, query: ReadingsQuery = {}, signal?: AbortSignal): Promise<ReadingList> {
    return this.transport.json('GET', path`/v1/devices/${device}/readings`, { query, signal });
  }

  all(
    device: string,
    query: Omit<ReadingsQuery, 'cursor'> = {},
    signal?: AbortSignal,
  ): AsyncGenerator<Reading, void> {
    return allPages(
      (cursor) => this.list(device, { ...query, cursor }, signal),
      (page) => page.readings,
    );
  }
}
