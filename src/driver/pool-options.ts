import { checkOptions, milliseconds, overlay, type Rule, whole } from '../support/options';
import type { Driver } from './driver';

/** The limits of a factory's connection pool. */
export interface PoolOptions {
  /**
   * The most connections that are open at once. SQLite always has 1.
   * @defaultValue `10`
   */
  size?: number;
  /**
   * How many milliseconds a call waits for a connection before it fails with `POOL_TIMEOUT`.
   * @defaultValue `10_000`
   */
  acquireTimeoutMs?: number;
  /**
   * How many calls may wait for a connection. The next fails with `POOL_QUEUE_FULL`.
   * @defaultValue `10_000`
   */
  maxQueue?: number;
  /**
   * How many milliseconds an unused connection stays open.
   * @defaultValue `60_000`
   */
  idleTimeoutMs?: number;
  /**
   * Warns of a session that holds its connection for more than this many milliseconds. 0 never warns.
   * @defaultValue `30_000`
   */
  leakWarningMs?: number;
  /**
   * Closes a connection when it is next free after this many milliseconds, less up to a tenth so that not all go at
   * once. That lets the pool follow a changed DNS name or password. 0 keeps connections for ever.
   * @defaultValue `0`
   */
  maxLifetimeMs?: number;
  /**
   * A statement, or several, to run on each new connection, such as `set search_path = app`.
   * @defaultValue None.
   */
  setupSql?: string | readonly string[];
}

const DEFAULTS: Required<PoolOptions> = {
  size: 10,
  acquireTimeoutMs: 10_000,
  maxQueue: 10_000,
  idleTimeoutMs: 60_000,
  leakWarningMs: 30_000,
  maxLifetimeMs: 0,
  setupSql: [],
};
const RULES: Record<keyof PoolOptions, Rule> = {
  size: whole(1),
  acquireTimeoutMs: milliseconds(1),
  maxQueue: whole(0),
  idleTimeoutMs: milliseconds(1),
  leakWarningMs: milliseconds(0),
  maxLifetimeMs: milliseconds(0),
  setupSql: {
    expected: 'a statement or an array of them',
    accepts: (value) => [value].flat().every((sql) => typeof sql === 'string'),
  },
};
/** A user's own pool gets its connections back as soon as they are idle. */
const BORROWED_IDLE_MS = 5;

export function resolvePoolOptions(options: PoolOptions | undefined, driver: Driver): Required<PoolOptions> {
  checkOptions('pool option', options, RULES);
  const { borrowedPoolSize: size, singleConnection } = driver;
  const borrowed = size ? { size, idleTimeoutMs: BORROWED_IDLE_MS } : undefined;
  // Closing SQLite's connection would lose a database in memory.
  return overlay(DEFAULTS, borrowed, options, singleConnection ? { size: 1, maxLifetimeMs: 0 } : undefined);
}
