import type { CacheSpec } from '../mapper/model';
import type { ResultSet } from '../values/column';

export interface Stamped {
  /** The versions of its tags from before its query ran. */
  readonly stamp: string;
  readonly sets: readonly ResultSet[];
}

/** Memory or a shared store. No method throws: `undefined` also means that there is no answer to be had. */
export interface Backend {
  get(spec: CacheSpec, key: string): Promise<Stamped | undefined>;
  set(spec: CacheSpec, key: string, entry: Stamped): Promise<void>;
  versions(tags: readonly string[]): Promise<readonly string[] | undefined>;
  invalidate(tags: readonly string[]): Promise<void>;
  close(): Promise<void>;
}
