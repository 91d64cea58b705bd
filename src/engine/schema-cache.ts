import { LRUCache } from 'lru-cache';
import type { TableColumn } from '../driver/driver';

/** Another program's ALTER is noticed after this long. */
const TTL_MS = 60_000;
const MAX_TABLES = 1000;

/** What the database has lately said about its tables. */
export class SchemaCache {
  readonly #columns = new LRUCache<string, readonly TableColumn[]>({
    maxSize: MAX_TABLES,
    sizeCalculation: () => 1,
    ttl: TTL_MS,
  });

  /** A missing table has no columns, and is asked for again the next time. */
  async columnsOf(table: string, ask: () => Promise<readonly TableColumn[]>): Promise<readonly TableColumn[]> {
    const known = this.#columns.get(table);
    if (known) return known;
    const columns = await ask();
    if (columns.length > 0) this.#columns.set(table, columns);
    return columns;
  }

  clear(): void {
    this.#columns.clear();
  }
}
