import { randomBytes } from 'node:crypto';
import { isCluster, type RedisClient } from './redis-client';
import { ANY_WRITE } from './tags';

/** A tag that expires or is evicted gets a new random version, which only costs misses. */
const TAG_TTL_MS = 7 * 24 * 3600 * 1000;
const ANY_WRITE_TAG = new RegExp(`^v\\d+:tag:[^:]*:${ANY_WRITE}$`);

const newVersion = (): string => randomBytes(9).toString('base64url');
const isAnyWrite = (tag: string): boolean => ANY_WRITE_TAG.test(tag);

/**
 * The versions of tags, one Redis key each.
 *
 * A transaction stores rows of its snapshot only while `ANY_WRITE` is unchanged, so nobody may see a table's new
 * version beside the old one of `ANY_WRITE`. One server reads and deletes all keys in one command. A Cluster cannot, as
 * they lie in different slots: there `ANY_WRITE` is deleted first, and read last.
 */
export class RedisTags {
  readonly #client: RedisClient;
  readonly #prefix: string;

  constructor(client: RedisClient, prefix: string) {
    this.#client = client;
    this.#prefix = prefix;
  }

  async versions(tags: readonly string[]): Promise<string[]> {
    let stored = await this.#read(tags);
    const missing = tags.filter((_, at) => stored[at] === null);
    if (missing.length > 0) {
      const created = missing.map((tag) => this.#client.set(this.#prefix + tag, newVersion(), 'PX', TAG_TTL_MS, 'NX'));
      // All are read again, since a write may have come in between.
      [stored] = await Promise.all([this.#read(tags), ...created]);
    }
    return stored.map((version) => version ?? newVersion());
  }

  /** Deleting works even when Redis is out of memory, and the next reader makes a new version. */
  async invalidate(tags: readonly string[]): Promise<void> {
    if (!isCluster(this.#client)) {
      await this.#client.del(tags.map((tag) => this.#prefix + tag));
      return;
    }
    const remove = (tag: string): Promise<number> => this.#client.del(this.#prefix + tag);
    await Promise.all(tags.filter(isAnyWrite).map(remove));
    await Promise.all(tags.filter((tag) => !isAnyWrite(tag)).map(remove));
  }

  async #read(tags: readonly string[]): Promise<(string | null)[]> {
    if (!isCluster(this.#client)) return this.#client.mget(tags.map((tag) => this.#prefix + tag));
    const get = (tag: string): Promise<string | null> => this.#client.get(this.#prefix + tag);
    const others = await Promise.all(tags.map((tag) => (isAnyWrite(tag) ? null : get(tag))));
    return Promise.all(tags.map((tag, at) => (isAnyWrite(tag) ? get(tag) : others[at])));
  }
}
