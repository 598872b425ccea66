/** What tells one entry of a tenant's status log from another. */
export interface EntryId {
  readonly device: string;
  readonly state: string;
  readonly time: number;
  /** The rule that wrote it. */
  readonly rule?: string;
}

export interface EntryDetails {
  readonly operator?: string;
  readonly escalatedTo?: string;
  readonly note?: string;
  readonly acknowledgedBy?: string;
}

export interface Entry extends EntryId, EntryDetails {
  /** When it was written. It is gone if its device was deleted since. */
  readonly created: number;
}

/** `null` clears a detail, and a missing key leaves it alone. */
export type EntryChange = { readonly [K in keyof EntryDetails]?: string | null };

// DynamoDB orders text by its bytes.
const byBytes = (a = '', b = ''): number => (a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b)));

/** The order of every list. Ties are broken as the table's and the indexes' keys break them. */
export function newestFirst(a: EntryId, b: EntryId): number {
  return (
    b.time - a.time || byBytes(b.device, a.device) || byBytes(b.state, a.state) || byBytes(b.rule, a.rule)
  );
}
