import { LRUCache } from 'lru-cache';
import type { CacheOptions } from '../cache/connection-cache';
import type { NamespaceCaches } from '../cache/namespace-caches';
import type { Driver, TableColumn } from '../driver/driver';
import type { Pool } from '../driver/pool';
import type { Replicas } from '../driver/replicas';
import type { Plugin } from '../execute/plugins';
import type { ResolvedSettings } from '../mapper/settings';
import type { Library } from '../session/library';
import type { Observer } from './observer';

const SCHEMA_TTL_MS = 60_000;

export interface EngineParts {
  readonly library: Library;
  readonly settings: ResolvedSettings;
  readonly pool: Pool;
  readonly replicas: Replicas | undefined;
  readonly observer: Observer;
  readonly plugins: readonly Plugin[];
  readonly sessionCache: Required<CacheOptions> | undefined;
}

/** All that the sessions of one factory share. */
export class Engine implements EngineParts {
  declare readonly library: Library;
  declare readonly settings: ResolvedSettings;
  declare readonly pool: Pool;
  declare readonly replicas: Replicas | undefined;
  declare readonly observer: Observer;
  declare readonly plugins: readonly Plugin[];
  declare readonly sessionCache: Required<CacheOptions> | undefined;
  readonly driver: Driver;
  /** Set when a mapper has a `<cache>` or there is a store to keep up to date. */
  caches: NamespaceCaches | undefined;
  /** Counts committed writes. Session caches empty when it moves. */
  writes = 0;
  /** Calls, cursors and transactions under way. */
  running = 0;
  state: 'open' | 'closing' | 'closed' = 'open';
  /** The sessions that have been used and not closed. */
  readonly sessions = new Set<{ close(): Promise<void> }>();
  readonly tableColumns = new LRUCache<string, readonly TableColumn[]>({
    maxSize: 1000,
    sizeCalculation: () => 1,
    ttl: SCHEMA_TTL_MS,
  });

  constructor(parts: EngineParts) {
    Object.assign(this, parts);
    this.driver = parts.pool.driver;
  }

  /** After a write is, or may be, committed, and before it is acknowledged. */
  publishWrite(tags: readonly string[]): Promise<void> | undefined {
    this.writes++;
    return tags.length > 0 ? this.caches?.backend.invalidate(tags) : undefined;
  }
}
