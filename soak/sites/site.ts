import type { CacheStore } from '../../src';

/** Throwaway servers to run the soak on, and the ways in which they fail. */
export interface Site {
  readonly dialect: 'mysql' | 'postgresql';
  /** Where the factories connect. */
  readonly url: string;
  /** One factory is made for each. `undefined` keeps its caches in memory. */
  readonly stores: readonly (CacheStore | undefined)[];
  /** They happen one after the other, and each is over when it resolves. */
  readonly failures: Readonly<Record<string, () => Promise<void>>>;
  /** The database as it is now, with no pooler in between. */
  directUrl(): string;
  /** Changes when the store begins or ends an outage, and is `undefined` during one. */
  storeUptime(): number | undefined;
  isExpectedWarning(message: string): boolean;
  /** How many connections to the database, or to its pooler, are open. */
  countClients(): Promise<number>;
  remove(): Promise<void>;
}
