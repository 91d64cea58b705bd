import type { CacheSpec } from '../mapper/model';
import type { ResultSet } from '../values/column';
import type { Backend } from './backend';
import { ANY_WRITE, readTags } from './tags';

export interface CachedRead {
  readonly spec: CacheSpec;
  readonly key: string;
  readonly tables: readonly string[] | undefined;
  /** In a transaction: the mark from before it began. After any write since, its snapshot and the cache may differ. */
  readonly mark: string | undefined;
  /** Gets a connection. Others only wait for a reader that has one, or they could be holding the one it needs. */
  connect(): Promise<unknown>;
  /** Waits for another reader of the same entry. */
  waitFor(other: Promise<void>): Promise<void>;
  query(): Promise<readonly ResultSet[]>;
  /** Asked after the query, when it is known which connection answered. */
  mayShare(): boolean;
}

/** The rules of `<cache>`, over any backend. */
export class NamespaceCaches {
  private readonly loading = new Map<string, Promise<void>>();

  constructor(readonly backend: Backend) {}

  /** A value that changes with every write. */
  async mark(): Promise<string | undefined> {
    return (await this.backend.versions([ANY_WRITE]))?.[0];
  }

  async read(read: CachedRead): Promise<{ sets: readonly ResultSet[]; hit: boolean }> {
    const { spec, key } = read;
    const blocking = spec.blocking && read.mark === undefined;
    const tags = [ANY_WRITE, ...readTags(spec.id, read.tables)];
    for (let connected = !blocking, waited = false; ;) {
      const [entry, versions] = await Promise.all([this.backend.get(spec, key), this.backend.versions(tags)]);
      if (!versions || (read.mark !== undefined && read.mark !== versions[0]))
        return { sets: await read.query(), hit: false };
      const stamp = versions.slice(1).join();
      if (entry?.stamp === stamp) return { sets: entry.sets, hit: true };

      const other: Promise<void> | undefined = blocking && !waited ? this.loading.get(key) : undefined;
      if (other) waited = await read.waitFor(other).then(() => true);
      else if (!connected) connected = await read.connect().then(() => true);
      else return { sets: await this.load(read, stamp, blocking), hit: false };
    }
  }

  /** The stamp is from before the query, so what a slow read stores after a write is never served. */
  private async load(
    { spec, key, query, mayShare }: CachedRead,
    stamp: string,
    blocking: boolean,
  ): Promise<readonly ResultSet[]> {
    let done = (): void => {};
    if (blocking) this.loading.set(key, new Promise((resolve) => (done = resolve)));
    try {
      const sets = await query();
      if (mayShare()) await this.backend.set(spec, key, { stamp, sets });
      return sets;
    } finally {
      if (blocking) this.loading.delete(key);
      done();
    }
  }
}
