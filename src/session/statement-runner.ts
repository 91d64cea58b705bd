import type { CallOptions } from '../bind/call-options';
import type { TransactionMode } from '../driver/driver';
import type { Engine } from '../engine/engine';
import type { Catalog } from '../mapper/catalog';
import type { Page, PageRequest } from '../read/page-request';
import type { Slice, SliceRequest } from '../read/slice-request';
import type { BatchOptions } from '../write/batch-options';

/** What mapper proxies, decorated mappers and repositories run their statements on: a session or the factory. */
export interface StatementRunner {
  readonly engine: Engine;
  readonly catalog: Catalog;
  selectOne(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown>;
  selectMany(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown[]>;
  selectMap(id: string, parameter: unknown, key: string, options?: CallOptions): Promise<Map<unknown, unknown>>;
  selectPage(id: string, parameter: unknown, request: PageRequest): Promise<Page<unknown>>;
  selectSlice(id: string, parameter: unknown, request: SliceRequest): Promise<Slice<unknown>>;
  selectCursor(id: string, parameter?: unknown, options?: CallOptions): AsyncIterableIterator<unknown>;
  insert(id: string, parameter?: unknown, options?: CallOptions): Promise<number>;
  update(id: string, parameter?: unknown, options?: CallOptions): Promise<number>;
  delete(id: string, parameter?: unknown, options?: CallOptions): Promise<number>;
  batch(id: string, parameters: Iterable<unknown>, options?: BatchOptions): Promise<number>;
  /** Runs several calls as one: in a transaction of their own, or in the one around them. */
  atomically<T>(work: (runner: StatementRunner) => Promise<T>, mode?: TransactionMode): Promise<T>;
  /** Runs `undo` if what has been written so far is rolled back. */
  onRollback(undo: () => void): void;
}
