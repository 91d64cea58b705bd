import type * as IoRedis from 'ioredis';
import { messageOf, TybatisError } from '../support/errors';
import { missingPeer } from '../support/optional';

export type RedisClient = IoRedis.Redis | IoRedis.Cluster;

export interface RedisTarget {
  readonly url: string;
  readonly cluster: boolean | readonly string[];
  readonly timeoutMs: number;
  readonly redisOptions: Record<string, unknown> | undefined;
}

interface NodeAddress {
  readonly host?: string;
  readonly port?: number;
}

const LEAST_CONNECT_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const SENTINEL_RECONNECT_MS = 1000;
/** ioredis keeps the process alive for this long when it disconnects a socket that is closed already. */
const DISCONNECT_MS = 100;
const never = (): null => null;
const addressOf = ({ host, port }: NodeAddress): NodeAddress => ({ host, port });

function loadRedis(): typeof IoRedis {
  try {
    return require('ioredis') as typeof IoRedis;
  } catch (error) {
    throw missingPeer('ioredis', 'The Redis store', error);
  }
}

export const isCluster = (client: RedisClient): client is IoRedis.Cluster => client.isCluster;

/** The connections that commands go to. */
export const primariesOf = (client: RedisClient): IoRedis.Redis[] =>
  isCluster(client) ? client.nodes('master') : [client];

/**
 * Makes ioredis clients that neither reconnect nor send a command twice. One that did could carry on with another
 * server, which has older data, and nobody would know.
 */
export class RedisClients {
  readonly #ioredis = loadRedis();
  readonly #options: IoRedis.RedisOptions;
  readonly #timeoutMs: number;
  /** Absent unless this is a Cluster. */
  readonly #seeds: readonly NodeAddress[] | undefined;
  #knownNodes: readonly NodeAddress[] = [];

  constructor({ url, cluster, timeoutMs, redisOptions }: RedisTarget) {
    this.#timeoutMs = timeoutMs;
    const given = this.#parse(url, {
      // Without this, a client stays with the old primary until Sentinel gets round to demoting it.
      failoverDetector: true,
      sentinelCommandTimeout: timeoutMs,
      sentinelReconnectStrategy: () => SENTINEL_RECONNECT_MS,
      // Behind Sentinel, ioredis would take `rediss://` for clear text.
      enableTLSForSentinelMode: url.startsWith('rediss://'),
      disconnectTimeout: DISCONNECT_MS,
      ...redisOptions,
    });
    this.#options = {
      ...given,
      // The check needs INFO. A server that is still loading refuses our commands anyway.
      enableReadyCheck: false,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      commandTimeout: timeoutMs,
      connectTimeout: Math.max(timeoutMs, LEAST_CONNECT_MS),
      retryStrategy: never,
      sentinelRetryStrategy: never,
    };
    if (cluster === false) return;
    if (given.sentinels) throw new TybatisError('INVALID_OPTION', 'redisStore takes cluster or sentinels, not both.');
    if (given.db) throw new TybatisError('INVALID_OPTION', `A Redis Cluster has no database ${given.db}, only 0.`);
    const others = cluster === true ? [] : cluster.map((other) => this.#parse(other, {}));
    this.#seeds = [given, ...others].map(addressOf);
  }

  /** Sentinels and seeds are asked in turn for the primaries, and each that is silent takes its time. */
  get openTimeoutMs(): number {
    const asked = (this.#seeds ?? this.#options.sentinels ?? []).length;
    return Math.min(Math.max(this.#timeoutMs, LEAST_CONNECT_MS) + asked * this.#timeoutMs, LONGEST_TIMER_MS);
  }

  /** The client is not connected yet. */
  make(): RedisClient {
    if (!this.#seeds) return new this.#ioredis.default(this.#options);
    const cluster = new this.#ioredis.Cluster([...this.#seeds, ...this.#knownNodes], {
      redisOptions: this.#options,
      keyPrefix: this.#options.keyPrefix,
      natMap: this.#options.natMap,
      lazyConnect: true,
      enableReadyCheck: false,
      clusterRetryStrategy: never,
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      slotsRefreshTimeout: this.#timeoutMs,
      // A certificate is for the name, which ioredis would replace with its address.
      dnsLookup: (host, done) => done(null, host),
    });
    // The seeds may be the very nodes that fail.
    return cluster.on('refresh', () => (this.#knownNodes = cluster.nodes().map(({ options }) => addressOf(options))));
  }

  /** ioredis has no public reader of addresses, but a client that never connects shows what it read. */
  #parse(url: string, options: IoRedis.RedisOptions): IoRedis.RedisOptions {
    try {
      return new this.#ioredis.default(url, { ...options, lazyConnect: true }).options;
    } catch (error) {
      // No cause, since that holds the URL with its password.
      throw new TybatisError('INVALID_OPTION', `redisStore cannot use its address: ${messageOf(error)}`);
    }
  }
}
