import type { FactoryCaches } from '../cache/factory-caches';
import type { Driver } from '../driver/driver';
import type { Pool } from '../driver/pool';
import type { Replicas } from '../driver/replicas';
import type { ResolvedSettings } from '../mapper/settings';
import type { Activity } from './activity';
import type { Observer } from './observer';
import type { Plugin } from './plugin';
import type { SchemaCache } from './schema-cache';

/** All that the calls of one factory share. Each part guards its own state. */
export interface Engine {
  readonly settings: ResolvedSettings;
  readonly driver: Driver;
  readonly pool: Pool;
  readonly replicas: Replicas | undefined;
  readonly caches: FactoryCaches;
  readonly schema: SchemaCache;
  readonly observer: Observer;
  readonly plugins: readonly Plugin[];
  /** Names the tenant of the running code, for the keys of cached results. */
  readonly cacheTenant: (() => string | number | undefined) | undefined;
  readonly activity: Activity;
}
