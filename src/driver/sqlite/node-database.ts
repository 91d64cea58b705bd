import { existsSync } from 'node:fs';
import { IN_MEMORY } from '../addresses/sqlite-parameters';
import type { DriverOptions } from '../driver';
import type { SqliteDatabase, SqliteStatement } from './database';
import type { DatabaseSync, NodeSqlite } from './node-api';
import { withNamedCodes } from './node-errors';
import { NodeStatement } from './node-statement';

/** That of better-sqlite3. node:sqlite would not wait at all. */
const DEFAULT_TIMEOUT_MS = 5000;

export class NodeDatabase implements SqliteDatabase {
  readonly #database: DatabaseSync;

  constructor(sqlite: NodeSqlite, path: string, options: DriverOptions) {
    const { readonly, fileMustExist, timeout = DEFAULT_TIMEOUT_MS } = options;
    if (fileMustExist && path !== IN_MEMORY && !existsSync(path)) throw new Error('unable to open database file');
    this.#database = withNamedCodes(
      () => new sqlite.DatabaseSync(path, { readOnly: Boolean(readonly), timeout: timeout as number }),
    );
  }

  get open(): boolean {
    return this.#database.isOpen;
  }

  get inTransaction(): boolean {
    return this.open && this.#database.isTransaction;
  }

  prepare(sql: string): SqliteStatement {
    return new NodeStatement(this.#database, sql);
  }

  exec(sql: string): void {
    withNamedCodes(() => this.#database.exec(sql));
  }

  close(): void {
    if (this.open) this.#database.close();
  }
}
