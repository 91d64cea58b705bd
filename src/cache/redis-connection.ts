import type { Redis } from 'ioredis';
import { TybatisError } from '../support/errors';
import { isCluster, primariesOf, type RedisClient, type RedisClients } from './redis-client';
import { isLoginFailure } from './redis-errors';
import { historyOf } from './redis-history';

/** A primary can be demoted without closing its connections, so it is asked this often whether it still is one. */
const RECHECK_MS = 1000;

/** One client, for as long as it talks to the same primaries with the same history. After that it is of no use. */
export class RedisConnection {
  readonly client: RedisClient;
  /** Rejects if Redis cannot be reached in time, or refuses the login. */
  readonly opened: Promise<void>;
  #primaries: readonly Redis[] = [];
  #history: string | undefined;
  #checked: Promise<void> | undefined;
  #checkedAt = 0;
  #reportedError: unknown;
  #closed = false;

  constructor(clients: RedisClients) {
    this.client = clients.make();
    this.client.on('error', (error) => this.#noteError(error));
    this.client.on('node error', (error) => this.#noteError(error));
    this.opened = this.#openWithin(clients.openTimeoutMs);
  }

  /** See `historyOf`. */
  get history(): string | undefined {
    return this.#history;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Throws unless the answers so far came from the primaries, and the history, that this connection began with. */
  async confirmUnchanged(): Promise<void> {
    if (this.#history !== undefined && performance.now() - this.#checkedAt > RECHECK_MS) {
      this.#checkedAt = performance.now();
      this.#checked = this.#confirmHistory();
    }
    await this.#checked;
    const primaries = primariesOf(this.client);
    const same = primaries.length === this.#primaries.length && primaries.every((one) => this.#primaries.includes(one));
    if (!same) throw new TybatisError('CONNECTION_LOST', 'The primaries of the Redis Cluster have changed.');
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.client.disconnect();
  }

  async #confirmHistory(): Promise<void> {
    if ((await historyOf(this.#primaries)) === this.#history) return;
    throw new TybatisError('CONNECTION_LOST', 'Redis has failed over, or its replication has changed.');
  }

  async #openWithin(timeoutMs: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`Redis did not answer within ${timeoutMs} ms.`)), timeoutMs);
    });
    try {
      await Promise.race([this.#open(), late]);
    } catch (error) {
      this.close();
      // ioredis rejects with "Connection is closed", and gives the reason as an event.
      throw error instanceof TybatisError ? error : (this.#reportedError ?? error);
    } finally {
      clearTimeout(timer);
    }
  }

  async #open(): Promise<void> {
    await this.client.connect();
    this.#primaries = primariesOf(this.client);
    for (const primary of this.#primaries) primary.once('close', () => this.close());
    if (isCluster(this.client)) {
      // All of them, so that a node that is down stops every reader, as it stops the writers that need it.
      await Promise.all(this.#primaries.filter(({ status }) => status === 'wait').map((node) => node.connect()));
    }
    // When its own SELECT is refused, ioredis carries on in database 0.
    if (!isCluster(this.client) && this.client.options.db) await this.client.select(this.client.options.db);
    this.#history = await historyOf(this.#primaries);
    this.#checkedAt = performance.now();
  }

  #noteError(error: unknown): void {
    if (this.#reportedError === undefined || isLoginFailure(error)) this.#reportedError = error;
  }
}
