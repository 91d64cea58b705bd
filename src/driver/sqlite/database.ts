import type { Row } from '../../values/column';

export interface SqliteColumn {
  readonly name: string;
  readonly type: string | null;
  readonly table: string | null;
  readonly column: string | null;
}

export interface SqliteStatement {
  /** Whether it gives rows. */
  readonly reader: boolean;
  /** Makes rows arrays. */
  raw(enabled: true): this;
  columns(): SqliteColumn[];
  run(values: unknown[]): { changes: number };
  all(values: unknown[]): Row[];
  iterate(values: unknown[]): Iterator<Row>;
}

/** The part of better-sqlite3 that we use, with integers read as bigints. `NodeDatabase` builds it on node:sqlite. */
export interface SqliteDatabase {
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): SqliteStatement;
  exec(sql: string): void;
  close(): void;
}

export function selectRows<Values = Row>(database: SqliteDatabase, sql: string, ...values: unknown[]): Values[] {
  return database.prepare(sql).raw(true).all(values) as Values[];
}
