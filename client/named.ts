import { allPages, type PageOptions, path, type Transport } from './transport';

export type Listing<Key extends string, Info> = Record<Key, Info[]> & { next: string | null };

/** Settings that are saved under a name, at `/v1/KEY/NAME`. */
export class Named<Key extends string, New, Info> {
  constructor(
    protected readonly transport: Transport,
    private readonly key: Key,
  ) {}

  /** Creates it, or replaces it whole. */
  put(name: string, body: New): Promise<Info & { warning?: string }> {
    return this.transport.json('PUT', path`/v1/${this.key}/${name}`, { body });
  }

  get(name: string): Promise<Info & { warning?: string }> {
    return this.transport.json('GET', path`/v1/${this.key}/${name}`);
  }

  list(query: PageOptions = {}): Promise<Listing<Key, Info>> {
    return this.transport.json('GET', path`/v1/${this.key}`, { query });
  }

  all(): AsyncGenerator<Info, void> {
    return allPages(
      (cursor) => this.list({ cursor }),
      (page): Info[] => page[this.key],
    );
  }

  delete(name: string): Promise<void> {
    return this.transport.json('DELETE', path`/v1/${this.key}/${name}`);
  }
}
