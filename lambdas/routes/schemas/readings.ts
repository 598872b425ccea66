import * as v from 'valibot';
import { AnyValue, cursor, limit, Next, parameter, rangeParameters, TimeOut, Warning } from './common';

export const Accepted = v.object({ accepted: v.number(), warning: Warning });

export const fields = parameter('Field names, separated by commas. A dotted path names a nested value.');

export const ReadingsQuery = v.object({
  ...rangeParameters,
  fields,
  order: v.optional(v.picklist(['asc', 'desc']), 'asc'),
  limit: limit(1000, 10_000),
  include: v.optional(v.picklist(['raw'])),
  cursor,
});

export const ReadingOut = v.object({
  time: TimeOut,
  fields: v.record(v.string(), AnyValue),
  raw: v.optional(v.string()),
});

export const ReadingList = v.object({ readings: v.array(ReadingOut), next: Next });
