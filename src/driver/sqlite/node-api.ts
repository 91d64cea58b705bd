import type { SqliteColumn } from './database';

// The types of Node 20, the oldest that we run on, lack node:sqlite.

export interface StatementSync {
  readonly sourceSQL: string;
  readonly expandedSQL: string;
  setReadBigInts(enabled: boolean): void;
  setReturnArrays(enabled: boolean): void;
  columns(): SqliteColumn[];
  run(...values: unknown[]): { changes: number | bigint };
  all(...values: unknown[]): unknown[][];
  iterate(...values: unknown[]): IterableIterator<unknown[]>;
}

export interface DatabaseSync {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  prepare(sql: string): StatementSync;
  exec(sql: string): void;
  close(): void;
}

export interface NodeSqlite {
  readonly DatabaseSync: new (path: string, options: { readOnly: boolean; timeout: number }) => DatabaseSync;
  readonly StatementSync?: { readonly prototype: Partial<StatementSync> };
}

/** Gives node:sqlite if it has all that we use. `setReturnArrays` came last, with `isTransaction` and `timeout`. */
export function findNodeSqlite(): NodeSqlite | undefined {
  const sqlite = process.getBuiltinModule?.('node:sqlite') as NodeSqlite | undefined;
  return sqlite?.StatementSync?.prototype.setReturnArrays ? sqlite : undefined;
}
