/**
 * Where namespace caches live when several processes share them. Entries are never deleted: each records the versions
 * of its tags from before its query ran, and only counts while they are still the current ones.
 *
 * A method that cannot do its job must reject, and soon. Reads then go to the database until the store is back.
 */
export interface CacheStore {
  /** Gives the bytes that are stored under a key, or `undefined` if there are none. */
  get(key: string): Promise<Uint8Array | undefined>;
  /** Stores bytes under a key for `ttlMs` milliseconds. With no `ttlMs`, the store chooses how long. */
  set(key: string, value: Uint8Array, ttlMs: number | undefined): Promise<void>;
  /**
   * Gives the current version of each tag, in order. A version that a tag has had must never return, not even after
   * data loss.
   */
  versions(tags: readonly string[]): Promise<readonly string[]>;
  /** Gives each tag a new version, which outdates every entry that recorded the old one. */
  invalidate(tags: readonly string[]): Promise<void>;
  /** Frees what the store holds. The factory calls it when it closes. */
  close?(): Promise<void>;
}
