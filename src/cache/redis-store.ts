import { randomBytes } from 'node:crypto';
import type * as IoRedis from 'ioredis';
import { TybatisError } from '../support/errors';
import { missingPeer } from '../support/optional';
import { checkOptions, milliseconds, object, text } from '../support/options';
import type { CacheStore } from './store';

/** The options of `redisStore`. */
export interface RedisStoreOptions {
  /** The address of the Redis server, as `redis://…` or `rediss://…`. */
  url: string;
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
  /** Options that are passed on to ioredis, such as `tls`. */
  redisOptions?: Record<string, unknown>;
}

const RECONNECT_MS = 200;
/** A tag that expires or is evicted gets a new random version, which only costs misses. */
const TAG_TTL_MS = 7 * 24 * 3600 * 1000;

const newVersion = (): string => randomBytes(9).toString('base64url');

function loadRedis(): typeof IoRedis {
  try {
    return require('ioredis') as typeof IoRedis;
  } catch (error) {
    throw missingPeer('ioredis', 'The Redis store', error);
  }
}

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
    prefix: text,
    ttlMs: milliseconds(1),
    timeoutMs: milliseconds(1),
    redisOptions: object,
  });
  if (!options?.url) throw new TybatisError('INVALID_OPTION', 'redisStore needs a url.');
  return new RedisStore(options);
}

class RedisStore implements CacheStore {
  private readonly redis: IoRedis.Redis;
  private readonly prefix: string;
  private connecting: Promise<unknown> | undefined;
  /** Part of every version: a Redis that restarts from an old snapshot has a new one. */
  private runId: Promise<string> | undefined;
  private wasCutOff = false;
  private closed = false;

  constructor(private readonly options: RedisStoreOptions) {
    const { url, prefix = 'tybatis:', timeoutMs = 500, redisOptions } = options;
    this.prefix = prefix;
    this.redis = new (loadRedis().Redis)(url, {
      ...redisOptions,
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: timeoutMs,
      connectTimeout: Math.max(timeoutMs, 2000),
      retryStrategy: () => RECONNECT_MS,
    });
    // Commands report the failure.
    this.redis.on('error', () => {});
    this.redis.on('close', () => ([this.wasCutOff, this.runId] = [true, undefined]));
  }

  private async connected(): Promise<IoRedis.Redis> {
    if (this.closed)
      throw new TybatisError('CLOSED', 'This Redis store was closed with its factory. Make one for each factory.');
    await (this.connecting ??= this.redis.connect().catch(() => {}));
    return this.redis;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return (await (await this.connected()).getBuffer(this.prefix + key)) ?? undefined;
  }

  async set(key: string, value: Uint8Array, ttlMs: number | undefined): Promise<void> {
    await (
      await this.connected()
    ).set(this.prefix + key, Buffer.from(value), 'PX', ttlMs ?? this.options.ttlMs ?? 600_000);
  }

  async versions(tags: readonly string[]): Promise<string[]> {
    const redis = await this.connected();
    const keys = tags.map((tag) => this.prefix + tag);
    const [runId, stored] = await Promise.all([this.currentRunId(), redis.mget(keys)]);
    if (this.wasCutOff) {
      // Writers may have been cut off too, so the outage counts even if no command met it.
      this.wasCutOff = false;
      throw new TybatisError('CONNECTION_LOST', 'the connection to Redis was lost for a while');
    }
    const create = async (key: string): Promise<string> => {
      const [, version] = await Promise.all([redis.set(key, newVersion(), 'PX', TAG_TTL_MS, 'NX'), redis.get(key)]);
      return version ?? newVersion();
    };
    return Promise.all(stored.map(async (version, at) => `${runId}.${version ?? (await create(keys[at]))}`));
  }

  private currentRunId(): Promise<string> {
    return (this.runId ??= this.redis.info('server').then(
      (info) => /run_id:(\w{8})/.exec(info)?.[1] ?? '',
      (error: unknown) => {
        this.runId = undefined;
        throw error;
      },
    ));
  }

  /** Deleting works even when Redis is out of memory, and the next reader makes a new version. */
  async invalidate(tags: readonly string[]): Promise<void> {
    await (await this.connected()).del(tags.map((tag) => this.prefix + tag));
  }

  async close(): Promise<void> {
    this.closed = true;
    this.redis.disconnect();
  }
}
