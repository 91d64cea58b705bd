import { existsSync } from 'node:fs';
import { IN_MEMORY } from '../addresses/sqlite-parameters';
import type { DriverOptions } from '../driver';
import type { SqliteDatabase, SqliteStatement } from './database';
import type { DatabaseSync, NodeSqlite } from './node-api';
import { withNamedCodes } from './node-errors';
import { NodeStatement } from './node-statement';

/** That of better-sqlite3. node:sqlite would not wait at all. */
const DEFAULT_TIMEOUT_MS = 5000;

/** In some releases, `all` counts the columns before SQLite sees that the table has changed. `iterate` does so after. */
function allMiscounts(sqlite: NodeSqlite): boolean {
  const database = new sqlite.DatabaseSync(IN_MEMORY, { readOnly: false, timeout: 0 });
  try {
    database.exec('create table t (a); insert into t values (1)');
    const select = database.prepare('select * from t');
    database.exec('alter table t add b');
    return Object.keys(select.all()[0]).length < 2;
  } finally {
    database.close();
  }
}

export class NodeDatabase implements SqliteDatabase {
  readonly #database: DatabaseSync;
  readonly #allMiscounts: boolean;

  constructor(sqlite: NodeSqlite, path: string, options: DriverOptions) {
    const { readonly, fileMustExist, timeout = DEFAULT_TIMEOUT_MS } = options;
    if (fileMustExist && path !== IN_MEMORY && !existsSync(path)) throw new Error('unable to open database file');
    this.#allMiscounts = allMiscounts(sqlite);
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
    return new NodeStatement(this.#database, sql, { allMiscounts: this.#allMiscounts });
  }

  exec(sql: string): void {
    withNamedCodes(() => this.#database.exec(sql));
  }

  close(): void {
    if (this.open) this.#database.close();
  }
}
