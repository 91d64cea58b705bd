import { LRUCache } from 'lru-cache';
import { checkOptions, milliseconds, overlay, whole } from '../support/options';
import type { ResultSet } from '../values/column';
import { entryBytes } from './entry';

/** The limits of each session's own cache of select results. */
export interface CacheOptions {
  /**
   * The most bytes that one session's cache holds. 0 turns the cache off.
   * @defaultValue `16 * 1024 * 1024` (16 MiB)
   */
  maxBytes?: number;
  /**
   * How many milliseconds a cached result is used for. 0 turns the cache off.
   * @defaultValue `5000`
   */
  ttlMs?: number;
}

export function resolveCacheOptions(options: CacheOptions | boolean | undefined): Required<CacheOptions> | undefined {
  const given = typeof options === 'boolean' ? undefined : options;
  checkOptions('cache option', given, { maxBytes: whole(0), ttlMs: milliseconds(0) });
  const resolved = overlay({ maxBytes: 16 * 1024 * 1024, ttlMs: 5000 }, given);
  return options === false || resolved.maxBytes === 0 || resolved.ttlMs === 0 ? undefined : resolved;
}

interface Entry {
  readonly sets: readonly ResultSet[];
  readonly expires: number;
}

/** A session's recent rows. It keeps rows and not objects, so that every hit is assembled afresh. */
export class SessionCache {
  private readonly entries: LRUCache<string, Entry>;
  /** How many writes the factory had committed when the entries were read. */
  private writes = 0;

  constructor(
    private readonly options: Required<CacheOptions>,
    private readonly committedWrites: () => number,
  ) {
    this.entries = new LRUCache({
      maxSize: options.maxBytes,
      sizeCalculation: ({ sets }, key) => entryBytes(key, sets),
    });
  }

  get(key: string): readonly ResultSet[] | undefined {
    const writes = this.committedWrites();
    if (writes !== this.writes) this.entries.clear();
    this.writes = writes;
    const entry = this.entries.get(key);
    return entry && entry.expires > performance.now() ? entry.sets : undefined;
  }

  /** Follows a `get` that missed. A write in between is noticed by the next `get`. */
  set(key: string, sets: readonly ResultSet[]): void {
    this.entries.set(key, { sets, expires: performance.now() + this.options.ttlMs });
  }
}
