import { TybatisError } from '../support/errors';
import { checkOptions, milliseconds, object, type Rule, text } from '../support/options';
import { RedisClients } from './redis-client';
import { RedisConnection } from './redis-connection';
import { explain, isOutOfMemory } from './redis-errors';
import { RedisTags } from './redis-tags';
import type { CacheStore } from './store';

/** The options of `redisStore`. */
export interface RedisStoreOptions {
  /**
   * The address of the Redis server, or of one node of a Cluster, as `redis://…` or `rediss://…`. Behind Sentinel, its
   * host and port are not used.
   */
  url: string;
  /**
   * Says that Redis runs in Cluster mode. In place of `true`, list more nodes as `host:port`, so that a process can
   * start while the node of `url` is down. All nodes get the user, password and TLS of `url`.
   * @defaultValue `false`
   */
  cluster?: boolean | readonly string[];
  /**
   * The text that starts every key in Redis.
   * @defaultValue `'tybatis:'`
   */
  prefix?: string;
  /**
   * How many milliseconds an entry lives if its `<cache>` has no `flushInterval`.
   * @defaultValue `600_000` (10 minutes)
   */
  ttlMs?: number;
  /**
   * How many milliseconds Redis has to answer before it counts as down.
   * @defaultValue `500`
   */
  timeoutMs?: number;
  /** Options that are passed on to ioredis, such as `tls`, or `sentinels` and `name` for Sentinel. */
  redisOptions?: Record<string, unknown>;
}

/** Stands in for the server's history where INFO is denied. Each connection renews it, as it cannot know the past. */
const HISTORY_TAG = 'v1:history';

const flagOrNodes: Rule = {
  expected: 'true, false or an array of addresses',
  accepts: (value) => typeof value === 'boolean' || (Array.isArray(value) && value.every(text.accepts)),
};

/**
 * Makes a `cacheStore` that keeps namespace caches in Redis, so that processes share cached results and their
 * invalidation. Make one for each factory, which closes it.
 *
 * @throws `DRIVER_MISSING` if the `ioredis` package is not installed.
 * @throws `INVALID_OPTION` if `url` is missing or an option is wrong.
 * @example
 * ```ts
 * const cacheStore = redisStore({ url: 'redis://127.0.0.1' });
 * const factory = await createSessionFactory({ url, mappers: 'mapper', cacheStore });
 * ```
 */
export function redisStore(options: RedisStoreOptions): CacheStore {
  checkOptions('Redis option', options, {
    url: text,
    cluster: flagOrNodes,
    prefix: text,
    ttlMs: milliseconds(1),
    timeoutMs: milliseconds(1),
    redisOptions: object,
  });
  if (!options?.url) throw new TybatisError('INVALID_OPTION', 'redisStore needs a url.');
  return new RedisStore(options);
}

class RedisStore implements CacheStore {
  readonly #clients: RedisClients;
  readonly #prefix: string;
  readonly #ttlMs: number;
  readonly #historyRenewals = new WeakMap<RedisConnection, Promise<void>>();
  #connection: RedisConnection | undefined;
  /** The last connection that `versions` used. If it is not the current one, Redis was lost in between. */
  #trusted: RedisConnection | undefined;
  #closed = false;

  constructor(options: RedisStoreOptions) {
    const { url, cluster = false, prefix = 'tybatis:', ttlMs = 600_000, timeoutMs = 500, redisOptions } = options;
    this.#clients = new RedisClients({ url, cluster, timeoutMs, redisOptions });
    this.#prefix = prefix;
    this.#ttlMs = ttlMs;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return (await this.#use(({ client }) => client.getBuffer(this.#prefix + key))) ?? undefined;
  }

  async set(key: string, value: Uint8Array, ttlMs: number | undefined): Promise<void> {
    await this.#use(({ client }) => client.set(this.#prefix + key, Buffer.from(value), 'PX', ttlMs ?? this.#ttlMs));
  }

  async versions(tags: readonly string[]): Promise<string[]> {
    const trusted = this.#trusted;
    const { connection, versions } = await this.#use(async (connection) => {
      const versions = await this.#versionsWithHistory(connection, tags);
      await connection.confirmUnchanged();
      return { connection, versions };
    });
    this.#trusted = connection;
    if (trusted && trusted !== connection) {
      // Writers may have been cut off too, so the outage counts even if no command met it.
      throw new TybatisError('CONNECTION_LOST', 'the connection to Redis was lost for a while');
    }
    return versions;
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    await this.#use(({ client }) => new RedisTags(client, this.#prefix).invalidate(tags));
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#connection?.close();
  }

  /** The history is part of every version, so that one which a restart or a failover brings back does not count. */
  async #versionsWithHistory(connection: RedisConnection, tags: readonly string[]): Promise<string[]> {
    const stored = new RedisTags(connection.client, this.#prefix);
    if (connection.history !== undefined) {
      return (await stored.versions(tags)).map((version) => `${connection.history}.${version}`);
    }
    if (!this.#historyRenewals.has(connection)) this.#historyRenewals.set(connection, stored.invalidate([HISTORY_TAG]));
    await this.#historyRenewals.get(connection);
    const [history, ...versions] = await stored.versions([HISTORY_TAG, ...tags]);
    return versions.map((version) => `${history}.${version}`);
  }

  /** A connection that fails is dropped. The next one looks for the primaries anew, which is how failovers are met. */
  async #use<T>(work: (connection: RedisConnection) => Promise<T>): Promise<T> {
    if (this.#closed) {
      throw new TybatisError('CLOSED', 'This Redis store was closed with its factory. Make one for each factory.');
    }
    if (!this.#connection || this.#connection.closed) this.#connection = new RedisConnection(this.#clients);
    const connection = this.#connection;
    try {
      await connection.opened;
      return await work(connection);
    } catch (error) {
      if (!isOutOfMemory(error)) connection.close();
      throw explain(error);
    }
  }
}
