import { setImmediate } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { SqlText } from '../../sql/sql-text';
import type { Syntax } from '../../sql/syntax';
import { isBytes, isDate } from '../../support/kinds';
import { type Bound, type Column, JsonText, type ResultSet, type Row } from '../../values/column';
import { exactnessOf } from '../../values/exact-dates';
import { boundAsJson } from '../../values/json';
import type { Zone } from '../../values/zone';
import type {
  Connection,
  DescribedColumn,
  Outcome,
  RowStream,
  StreamOptions,
  TableColumn,
  TransactionMode,
} from '../driver';
import { NO_TARGETS, probeTargetsNow, type TargetColumns } from '../probe';
import { splitTableName } from '../table-name';
import { dependOnTargets, type TargetTypes, UnboundValue } from '../target-types';
import { readSqliteSyntax, sqliteInsertsPlainly } from './catalog';
import { columnOf } from './columns';
import { selectRows, type SqliteColumn, type SqliteDatabase, type SqliteStatement } from './database';

interface Prepared {
  readonly statement: SqliteStatement;
  /** With a star, another program's ALTER can change which columns it gives. */
  readonly hasStar: boolean;
  declared: readonly SqliteColumn[];
  columns: readonly Column[] | undefined;
}

const NO_SETS: readonly ResultSet[] = [];
const STAR = /(?<!\()\*/;
const columnsOf = (declared: readonly SqliteColumn[]): Column[] =>
  declared.map(({ name, type }) => columnOf(name, type));

function refreshColumns(prepared: Prepared): void {
  const [before, now] = [prepared.declared, prepared.statement.columns()];
  const isSame = ({ name, type }: SqliteColumn, at: number): boolean =>
    name === before[at].name && type === before[at].type;
  if (now.length === before.length && now.every(isSame)) return;
  prepared.declared = now;
  prepared.columns = columnsOf(now);
}

export class SqliteConnection implements Connection {
  private readonly prepared = new LRUCache<string, Prepared>({
    max: 500,
    maxSize: 2_000_000,
    sizeCalculation: (_, sql) => sql.length + 1,
  });
  /** Each reads the rest of an open stream into memory: SQLite refuses to write while one is open. */
  private readonly spills = new Set<() => void>();
  private queryOnly = false;

  constructor(
    private readonly database: SqliteDatabase,
    private readonly host: { readonly zone: Zone; readonly targetTypes: TargetTypes<TargetColumns> },
    private readonly onClose?: () => void,
  ) {}

  get broken(): boolean {
    return !this.database.open;
  }

  get inTransaction(): boolean {
    return this.database.inTransaction;
  }

  async execute(text: SqlText, values: readonly Bound[]): Promise<Outcome> {
    return this.executeNow(text, values);
  }

  executeNow(text: SqlText, values: readonly Bound[]): Outcome {
    const { sql, effects } = text;
    if (!effects.portable) this.spill();
    let prepared = this.prepared.get(sql);
    if (!prepared) this.prepared.set(sql, (prepared = this.prepare(sql)));
    const { statement, columns } = prepared;
    if (!columns) {
      const { changes } = statement.run(this.encode(text, values));
      // It may have changed the schema, and with that the columns of other statements.
      if (!effects.tables) this.prepared.clear();
      return { sets: NO_SETS, affected: changes };
    }
    const rows = statement.all(this.encode(text, values));
    if (prepared.hasStar) refreshColumns(prepared);
    return { sets: [{ columns: prepared.columns ?? columns, rows }], affected: rows.length };
  }

  private prepare(sql: string): Prepared {
    const statement = this.database.prepare(sql);
    const declared = statement.reader ? statement.raw(true).columns() : [];
    return {
      statement,
      hasStar: STAR.test(sql),
      declared,
      columns: statement.reader ? columnsOf(declared) : undefined,
    };
  }

  private encode(text: SqlText, values: readonly Bound[]): unknown[] {
    const targets = text.probes.length > 0 && dependOnTargets(values) ? this.targetsOf(text) : NO_TARGETS;
    return values.map((value, slot) => {
      if (value === null) return null;
      if (targets[slot]?.column.kind === 'json' && !isBytes(value)) return boundAsJson(value);
      // A number would bind as REAL, and store 5 in a text column as "5.0".
      if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
      if (typeof value === 'boolean') return value ? 1n : 0n;
      if (typeof value !== 'object') return value;
      if (value instanceof JsonText) throw new UnboundValue(slot, value);
      return isDate(value) ? (exactnessOf(value)?.text ?? this.host.zone.write(value)) : value;
    });
  }

  private targetsOf(text: SqlText): TargetColumns {
    const { targetTypes } = this.host;
    const describe = (sql: string): Column[] | undefined => {
      try {
        return columnsOf(this.database.prepare(sql).columns());
      } catch {
        return undefined;
      }
    };
    return targetTypes.get(text) ?? targetTypes.set(text, probeTargetsNow(text, describe));
  }

  private spill(): void {
    if (this.spills.size > 0) for (const spill of this.spills) spill();
  }

  async stream(text: SqlText, values: readonly Bound[], { batchSize }: StreamOptions): Promise<RowStream> {
    const { statement, columns = [] } = this.prepare(text.sql);
    const iterator = statement.iterate(this.encode(text, values));
    let rows: Row[] = [];
    let failure: unknown;
    const read = (count: number): void => {
      try {
        while (this.spills.has(spill) && rows.length < count) {
          const { done, value } = iterator.next();
          if (done) this.spills.delete(spill);
          else rows.push(value);
        }
      } catch (error) {
        failure = error;
        this.spills.delete(spill);
      }
    };
    const spill = (): void => read(Infinity);
    this.spills.add(spill);
    return {
      next: async () => {
        // Timers, signals and other requests get their turn between batches.
        await setImmediate();
        read(batchSize);
        if (failure) throw failure;
        const batch = rows;
        rows = [];
        return batch.length > 0 ? { columns, rows: batch } : undefined;
      },
      close: async () => void (this.spills.delete(spill) && iterator.return?.()),
    };
  }

  async describe({ sql, effects }: SqlText): Promise<DescribedColumn[]> {
    // Some pragmas take effect as they are prepared.
    if (effects.verb === 'pragma') return [];
    const statement = this.database.prepare(sql);
    return (statement.reader ? statement.columns() : []).map(({ name, type, table, column }) => ({
      ...columnOf(name, type),
      table: table === null ? undefined : `"${table.replaceAll('"', '""')}"`,
      origin: column ?? undefined,
    }));
  }

  async tableColumns(table: string): Promise<TableColumn[]> {
    const { schema, name } = splitTableName(table, 'sqlite');
    const sql = 'select name, type, "notnull", dflt_value, pk, hidden from pragma_table_xinfo(?, ?) where hidden <> 1';
    const rows = selectRows<[string, string, bigint, string | null, bigint, bigint]>(this.database, sql, name, schema);
    const keyColumns = rows.filter((row) => row[4] > 0).length;
    return rows.map(([column, type, notNull, fallback, key, hidden]) => ({
      ...columnOf(column, type),
      nullable: !notNull && !key,
      primary: key > 0,
      serial: key > 0 && keyColumns === 1 && type.toLowerCase() === 'integer',
      hasDefault: fallback !== null,
      computed: hidden > 1,
    }));
  }

  async insertsPlainly(table: string): Promise<boolean> {
    return sqliteInsertsPlainly(this.database, table);
  }

  async readSyntax(): Promise<Syntax> {
    return readSqliteSyntax(this.database);
  }

  /** SQLite is always serialisable. Taking the write lock at once spares a failure halfway, when another process writes. */
  async begin({ readOnly = false }: TransactionMode): Promise<void> {
    await this.control(readOnly ? 'begin' : 'begin immediate');
    this.setQueryOnly(readOnly);
  }

  async control(sql: string): Promise<void> {
    this.controlNow(sql);
  }

  private controlNow(sql: string): void {
    this.spill();
    try {
      if (sql !== 'rollback' || this.inTransaction) this.database.exec(sql);
    } finally {
      if (sql.startsWith('rollback')) this.prepared.clear();
      if (!this.inTransaction) this.setQueryOnly(false);
    }
  }

  private setQueryOnly(queryOnly: boolean): void {
    if (queryOnly !== this.queryOnly) this.database.exec(`pragma query_only = ${(this.queryOnly = queryOnly)}`);
  }

  async transactionAfterError(): Promise<'usable' | 'gone'> {
    return this.inTransaction ? 'usable' : 'gone';
  }

  /** A statement runs on this thread, so nothing can ask it to stop. */
  async cancel(): Promise<void> {}

  async close(): Promise<void> {
    this.spill();
    this.database.close();
    this.onClose?.();
  }

  /** Closing would lose a database in memory, and a rollback leaves the connection as good as new. */
  destroy(): void {
    if (!this.broken) this.controlNow('rollback');
  }
}
