/**
 * Where namespace caches live when several processes share them. Entries are never deleted: each records the versions
 * of its tags from before its query ran, and only counts while they are still the current ones.
 *
 * A method that cannot do its job must reject, and soon. Reads then go to the database until the store is back.
 */
export interface CacheStore {
  get(key: string): Promise<Uint8Array | undefined>;
  set(key: string, value: Uint8Array, ttlMs: number | undefined): Promise<void>;
  /** The current version of each tag. A version that a tag has had must never return, not even after data loss. */
  versions(tags: readonly string[]): Promise<readonly string[]>;
  /** Gives each tag a new version. */
  invalidate(tags: readonly string[]): Promise<void>;
  /** Called when the factory closes. */
  close?(): Promise<void>;
}
