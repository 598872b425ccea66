import { type Database, prefixQuery } from '../database';
import { joinKey } from '../tables';

export type NamedKind = 'rule' | 'channel';

export function namedKey(tenant: string, kind: NamedKind, name: string): { pk: string; sk: string } {
  return { pk: joinKey('config', tenant), sk: joinKey(kind, name) };
}

/** A tenant's rules or channels by name, after the name `after`. */
export async function* queryNamed<T>(
  db: Database,
  tenant: string,
  kind: NamedKind,
  after?: string,
): AsyncGenerator<T, void> {
  const { pk, sk } = namedKey(tenant, kind, '');
  const query = prefixQuery(pk, sk, after === undefined ? undefined : namedKey(tenant, kind, after).sk);
  for await (const items of db.query<T>('catalog', query)) yield* items;
}
