import type { Row } from '../../values/column';
import type { SqliteColumn, SqliteStatement } from './database';
import type { DatabaseSync, StatementSync } from './node-api';
import { withNamedCodes } from './node-errors';

const BLANKS = /\s+|;|--.*|\/\*[^]*?(?:\*\/|$)/g;
const COUNTS_ITS_CHANGES = /^\s*(insert|update|delete|replace)\b/i;
const countNulls = (sql: string): number => sql.split('NULL').length;

function withBuffers(row: unknown[]): Row {
  for (let index = 0; index < row.length; index++) {
    const value = row[index] as Uint8Array | null;
    if (typeof value === 'object' && value) row[index] = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  }
  return row;
}

/** A statement of node:sqlite, which refuses what better-sqlite3 refuses and gives the same values. */
export class NodeStatement implements SqliteStatement {
  readonly reader: boolean;
  readonly #database: DatabaseSync;
  readonly #statement: StatementSync;
  readonly #countsItsChanges: boolean;
  readonly #allMiscounts: boolean;
  #checkedValueCount: number | undefined;

  constructor(database: DatabaseSync, sql: string, { allMiscounts }: { allMiscounts: boolean }) {
    const statement = withNamedCodes(() => database.prepare(sql));
    // node:sqlite would drop all but the first, in silence.
    if (sql.slice(statement.sourceSQL.length).replace(BLANKS, '') !== '') {
      throw new RangeError('The supplied SQL string contains more than one statement');
    }
    statement.setReadBigInts(true);
    this.#database = database;
    this.#statement = statement;
    this.#countsItsChanges = COUNTS_ITS_CHANGES.test(sql);
    this.#allMiscounts = allMiscounts;
    this.reader = statement.columns().length > 0;
  }

  raw(enabled: true): this {
    this.#statement.setReturnArrays(enabled);
    return this;
  }

  columns(): SqliteColumn[] {
    return this.#statement.columns();
  }

  run(values: unknown[]): { changes: number } {
    this.#checkValueCount(values);
    if (this.#countsItsChanges)
      return { changes: Number(withNamedCodes(() => this.#statement.run(...values)).changes) };
    // After a statement that changes no rows, SQLite still reports the count of the last one that did.
    const before = this.#totalChanges();
    const { changes } = withNamedCodes(() => this.#statement.run(...values));
    return { changes: changes > 0 && this.#totalChanges() !== before ? Number(changes) : 0 };
  }

  all(values: unknown[]): Row[] {
    this.#checkValueCount(values);
    const rows = withNamedCodes(() =>
      this.#allMiscounts ? [...this.#statement.iterate(...values)] : this.#statement.all(...values),
    );
    for (const row of rows) withBuffers(row);
    return rows;
  }

  iterate(values: unknown[]): Iterator<Row> {
    this.#checkValueCount(values);
    const rows = this.#statement.iterate(...values);
    return {
      next: () => {
        const result = withNamedCodes(() => rows.next());
        if (!result.done) withBuffers(result.value);
        return result;
      },
      return: () => rows.return?.() ?? { done: true, value: undefined },
    };
  }

  #totalChanges(): unknown {
    return Object.values(this.#database.prepare('select total_changes()').all()[0])[0];
  }

  /** node:sqlite binds NULL to a stray `?` or `:name`, and does not count placeholders. The expanded SQL shows them. */
  #checkValueCount({ length }: unknown[]): void {
    if (length === this.#checkedValueCount) return;
    this.#bindZeros(length);
    if (countNulls(this.#statement.expandedSQL) > countNulls(this.#statement.sourceSQL)) {
      throw new RangeError(
        this.#takesMoreThan(length) ? 'Too few parameter values were provided' : 'Missing named parameters',
      );
    }
    this.#checkedValueCount = length;
  }

  #takesMoreThan(count: number): boolean {
    try {
      this.#bindZeros(count + 1);
      return true;
    } catch {
      return false;
    }
  }

  /** Nothing runs until an iterator is asked for a row. */
  #bindZeros(count: number): void {
    this.#statement.iterate(...new Array<number>(count).fill(0)).return?.();
  }
}
