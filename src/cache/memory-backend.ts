import { LRUCache } from 'lru-cache';
import type { CacheSpec } from '../mapper/model';
import { ensure } from '../support/kinds';
import type { Backend, Stamped } from './backend';
import { entryBytes } from './entry';

const MAX_BYTES_PER_CACHE = 64 * 1024 * 1024;
const MAX_TAGS = 10_000;

export class MemoryBackend implements Backend {
  private readonly caches = new WeakMap<CacheSpec, LRUCache<string, Stamped>>();
  private readonly tags = new Map<string, number>();
  private clock = 0;
  /** The version of every tag that is not in the map. */
  private floor = 0;

  async get(spec: CacheSpec, key: string): Promise<Stamped | undefined> {
    const cache = this.caches.get(spec);
    return spec.eviction === 'FIFO' ? cache?.peek(key) : cache?.get(key);
  }

  async set(spec: CacheSpec, key: string, entry: Stamped): Promise<void> {
    const make = (): LRUCache<string, Stamped> =>
      new LRUCache({
        maxSize: MAX_BYTES_PER_CACHE,
        sizeCalculation: ({ sets }, own) => entryBytes(own, sets),
        ttl: spec.flushIntervalMs,
      });
    const cache = ensure(this.caches, spec, make).set(key, entry);
    // lru-cache's own `max` would set aside room for every entry at once.
    if (cache.size > spec.size) cache.pop();
  }

  async versions(tags: readonly string[]): Promise<string[]> {
    return tags.map((tag) => String(this.tags.get(tag) ?? this.floor));
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    this.clock++;
    for (const tag of tags) this.tags.set(tag, this.clock);
    if (this.tags.size <= MAX_TAGS) return;
    this.tags.clear();
    this.floor = this.clock;
  }

  async close(): Promise<void> {}
}
