import type { CacheOptions } from '../cache/session-cache';
import type { Address } from '../driver/addresses/model';
import type { PoolOptions } from '../driver/pool-options';
import type { CatalogOptions } from '../mapper/options';
import type { Place } from '../support/place';

/** What a configuration file says, whatever its format. */
export interface FileConfig extends CatalogOptions {
  /** Only asked when the caller gave no database, so that an unusable one in the file is no obstacle. */
  connection?(): { address: Address; driverOptions?: Record<string, unknown>; pool?: PoolOptions } | undefined;
  /** When the caller gave mappers of its own, those that the file names and that are not there are passed over. */
  mappers?(callerGaveMappers: boolean): Promise<string[]>;
  /** Maps the database's product name to a `databaseId`. */
  databaseIdOf?(productName: string): string | undefined;
  /** Handlers that the caller has to register. */
  handlers?: { name: string; at: Place }[];
  /** Java plugins, for which the caller has to decide. */
  plugins?: { name: string; at: Place }[];
  cache?: CacheOptions | boolean;
  replicas?: string[];
}
