import { createHash } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import type { CacheSpec } from '../mapper/model';
import { messageOf } from '../support/errors';
import type { Backend, Stamped } from './backend';
import type { CacheStore } from './store';
import { ANY_WRITE, EVERYTHING } from './tags';

/** Part of every entry's key. Tags have a version of their own, so that two releases still clear each other's entries. */
const ENTRY_FORMAT = 'v1';
const TAG_FORMAT = 'v1';
const RETRY_MS = 200;
/** After an outage, other processes get this long to come back and report the writes that the store missed. */
const QUARANTINE_MS = 1000;

export interface StoreScope {
  /** Entries belong to one server, database, user and time zone. */
  readonly identity: string;
  /** Tags belong to the database's name alone: clearing too much is harmless. */
  readonly database: string;
  /**
   * The name in the URL, where that is another. Earlier releases keep their tags under it, so those are read and
   * cleared as well.
   */
  readonly alias?: string;
}

const digest = (text: string): string => createHash('sha256').update(text, 'utf16le').digest('base64url');

/** Uses a CacheStore, and trusts nothing in it after a failure until all of it has been cleared. */
export class SharedBackend implements Backend {
  private state: 'up' | 'down' | 'quarantine' = 'up';
  private timer: NodeJS.Timeout | undefined;
  private closed = false;
  private readonly tagPrefixes: readonly string[];
  private readonly keyPrefix: string;

  constructor(
    private readonly store: CacheStore,
    scope: StoreScope,
    private readonly warn: (message: string) => void,
  ) {
    const { identity, database, alias } = scope;
    const names = alias === undefined ? [database] : [database, alias];
    this.tagPrefixes = names.map((name) => `${TAG_FORMAT}:tag:${encodeURIComponent(name)}:`);
    // An entry's stamp only means something to those who read the same tags.
    this.keyPrefix = alias === undefined ? `${identity}\0` : `${identity} as ${alias}\0`;
  }

  async get(_: CacheSpec, key: string): Promise<Stamped | undefined> {
    const bytes = await this.whileUp(() => this.store.get(this.keyOf(key)));
    try {
      const entry = bytes && (deserialize(bytes) as Stamped);
      return Array.isArray(entry?.sets) ? entry : undefined;
    } catch {
      // Damaged, or written by a newer Node: a miss.
      return undefined;
    }
  }

  async set(spec: CacheSpec, key: string, entry: Stamped): Promise<void> {
    await this.whileUp(() => this.store.set(this.keyOf(key), serialize(entry), spec.flushIntervalMs));
  }

  versions(tags: readonly string[]): Promise<readonly string[] | undefined> {
    return this.whileUp(async () => {
      const versions = await this.store.versions(this.scoped(tags));
      if (this.tagPrefixes.length === 1) return versions;
      return tags.map((_, at) => `${versions[at]}+${versions[tags.length + at]}`);
    });
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    if (this.state === 'down') return;
    await this.attempt(() => this.store.invalidate(this.scoped(tags)));
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    if (this.state === 'down') {
      await this.clearAll().catch(() =>
        this.warn('The cache store is still down, and has not been told of the latest writes.'),
      );
    }
    await this.store.close?.();
  }

  private keyOf(key: string): string {
    return `${ENTRY_FORMAT}:entry:${digest(this.keyPrefix + key)}`;
  }

  private scoped(tags: readonly string[]): string[] {
    return this.tagPrefixes.flatMap((prefix) => tags.map((tag) => prefix + tag));
  }

  private async clearAll(): Promise<void> {
    await this.store.invalidate(this.scoped([EVERYTHING, ANY_WRITE]));
  }

  private async whileUp<T>(work: () => Promise<T>): Promise<T | undefined> {
    return this.state === 'up' ? this.attempt(work) : undefined;
  }

  private async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (this.state === 'up')
        this.warn(`The cache store failed, so reads go to the database until it is back: ${messageOf(error)}`);
      if (this.state !== 'down') this.after(RETRY_MS, () => void this.recover());
      this.state = 'down';
      return undefined;
    }
  }

  private async recover(): Promise<void> {
    try {
      await this.store.versions(this.scoped([EVERYTHING]));
    } catch {
      return this.after(RETRY_MS, () => void this.recover());
    }
    // From here on, writes reach the store again, and the clearing covers all those before.
    this.state = 'quarantine';
    this.after(QUARANTINE_MS, () => (this.state = 'up'));
    await this.attempt(() => this.clearAll());
  }

  private after(delay: number, step: () => void): void {
    clearTimeout(this.timer);
    if (!this.closed) this.timer = setTimeout(step, delay).unref();
  }
}
