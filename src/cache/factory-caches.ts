import type { Backend } from './backend';
import { NamespaceCaches } from './namespace-caches';
import { type CacheOptions, SessionCache } from './session-cache';

/** The caches of one factory, and the one place that tells them of writes. */
export class FactoryCaches {
  readonly #sessionOptions: Required<CacheOptions> | undefined;
  #namespaces: NamespaceCaches | undefined;
  #writes = 0;

  /** Without `sessionOptions`, sessions have no cache of their own. */
  constructor(sessionOptions: Required<CacheOptions> | undefined) {
    this.#sessionOptions = sessionOptions;
  }

  /** Absent until a mapper has a `<cache>` or there is a store to keep up to date, so that writes cost nothing. */
  get namespaces(): NamespaceCaches | undefined {
    return this.#namespaces;
  }

  /** The first backend stays: a store is never replaced by memory. */
  enableNamespaces(backend: Backend): void {
    this.#namespaces ??= new NamespaceCaches(backend);
  }

  newSessionCache(): SessionCache | undefined {
    return this.#sessionOptions && new SessionCache(this.#sessionOptions, () => this.#writes);
  }

  /** Called after a write is, or may be, committed, and before it is acknowledged. */
  publishWrite(tags: readonly string[]): Promise<void> | undefined {
    this.#writes++;
    return tags.length > 0 ? this.#namespaces?.backend.invalidate(tags) : undefined;
  }

  async close(): Promise<void> {
    await this.#namespaces?.backend.close();
  }
}
