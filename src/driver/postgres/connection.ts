import type { SqlText } from '../../sql/sql-text';
import type { Syntax } from '../../sql/syntax';
import { rememberBounds } from '../../values/array-sources';
import type { Bound, Column, ResultSet } from '../../values/column';
import type { Zone } from '../../values/zone';
import type {
  Connection,
  DescribedColumn,
  ExecuteOptions,
  Outcome,
  RowStream,
  StreamOptions,
  TableColumn,
  TransactionMode,
} from '../driver';
import { dependOnTargets, type TargetTypes } from '../target-types';
import { asColumnArrays } from './bulk';
import type { Ask, PgCatalog } from './catalog';
import { encodeParameters, type Hints, hintsFor, hintsWithFractions, NO_HINTS, type ParameterTypes } from './encode';
import { type Reply, type Result, rowCountOf } from './exchange';
import { readPostgresSyntax } from './functions';
import type { Field, RowLayout } from './rows';
import { type Encoded, Sender } from './sender';
import { getTypeParser } from './types';
import type { Wire } from './wire';

export interface PgHost {
  readonly zone: Zone;
  readonly catalog: PgCatalog;
  readonly targetTypes: TargetTypes<ParameterTypes>;
  /** The setting of that name. */
  readonly namedStatements: boolean;
  parseArray(text: string, item: (text: string) => unknown, delimiter?: string): unknown;
}

/** What is done through pg's client: it is ended, or given back to the pool that it was borrowed from. */
export interface ClientControl {
  readonly isBorrowed: boolean;
  cancel(): Promise<void>;
  close(): Promise<void>;
  destroy(): void;
}

interface KnownColumns {
  readonly fields: readonly Field[];
  readonly columns: readonly Column[];
}

const knownColumns = new WeakMap<SqlText, KnownColumns>();
const NO_SETS: readonly ResultSet[] = [];
const NO_TYPES: ParameterTypes = [];
const NO_VALUES = { parameters: [], hints: NO_HINTS };

export class PgConnection implements Connection {
  private readonly sender: Sender;
  private cursors = 0;
  private isDirect = false;
  /** Its types hold for as long as nothing else has been sent, since its transaction has a lock on the table. */
  private lastBulk: { text: SqlText; oids: readonly number[]; requests: number } | undefined;

  constructor(
    private readonly wire: Wire,
    private readonly host: PgHost,
    private readonly client: ClientControl,
  ) {
    this.sender = new Sender(wire, host.targetTypes);
  }

  /** Called once pg has set the session up. Behind a pooler, a named statement would be on another connection. */
  start({ isDirect }: { isDirect: boolean }): void {
    this.isDirect = isDirect;
    this.wire.attach();
    if (isDirect && this.host.namedStatements) this.sender.useNames();
  }

  get broken(): boolean {
    return this.wire.broken;
  }

  get inTransaction(): boolean {
    return this.sender.inTransaction;
  }

  get awaitsBegin(): boolean {
    return this.sender.awaitsBegin;
  }

  async execute(text: SqlText, values: readonly Bound[], options?: ExecuteOptions): Promise<Outcome> {
    const encoded = this.encodeNow(text, values) ?? (await this.encode(text, values));
    const { sender } = this;
    const reply = await (options?.unprepared
      ? sender.runUnnamed(text.sql, encoded, options.copyData)
      : sender.run(text, encoded));
    return this.outcomeOf(reply, this.knownColumnsOf(reply, text) ?? (await this.learnColumns(reply, text)));
  }

  mayPipeline(): boolean {
    return this.isDirect && this.wire.mayPipeline;
  }

  get runningSql(): string | undefined {
    return this.wire.runningSql;
  }

  holdWrites(): void {
    this.wire.holdWrites();
  }

  flushWrites(): void {
    this.wire.flushWrites();
  }

  async executeEach(text: SqlText, rows: readonly (readonly Bound[])[]): Promise<number> {
    const runs: Encoded[] = [];
    for (const values of rows) runs.push(this.encodeNow(text, values) ?? (await this.encode(text, values)));
    const { results } = await this.sender.runEach(text.sql, runs, { replans: !this.host.namedStatements });
    return results.reduce((sum, result) => sum + rowCountOf(result), 0);
  }

  async insertInBulk(text: SqlText, rows: readonly (readonly Bound[])[]): Promise<number | undefined> {
    const { sender, lastBulk } = this;
    const goesOn = lastBulk?.text === text && lastBulk.requests === sender.requests;
    const oids = goesOn ? lastBulk.oids : (await sender.describe(text.sql, NO_HINTS)).parameterTypes;
    const insert = asColumnArrays(text, rows, { oids, zone: this.host.zone });
    if (!insert) return undefined;
    const reply = await sender.runUnnamed(insert.sql, insert);
    this.lastBulk = { text, oids, requests: sender.requests };
    return rowCountOf(lastResultOf(reply));
  }

  /** `undefined` when the server first has to be asked what the values meet. */
  private encodeNow(text: SqlText, values: readonly Bound[]): Encoded | undefined {
    const hints = hintsFor(text, values);
    const types = dependOnTargets(values) ? this.host.targetTypes.get(text, hints.join()) : NO_TYPES;
    return types && this.encodeFor(text, values, { hints, types });
  }

  private async encode(text: SqlText, values: readonly Bound[]): Promise<Encoded> {
    const hints = hintsFor(text, values);
    const { parameterTypes } = await this.sender.describe(text.sql, hints);
    const types = await this.host.catalog.parameterTypes(parameterTypes, this.ask);
    return this.encodeFor(text, values, { hints, types: this.host.targetTypes.set(text, types, hints.join()) });
  }

  private encodeFor(
    text: SqlText,
    values: readonly Bound[],
    { hints, types }: { hints: Hints; types: ParameterTypes },
  ): Encoded {
    const parameters = encodeParameters(text, values, { types, zone: this.host.zone });
    return { values, parameters, hints: hintsWithFractions(hints, values, types) };
  }

  private send(sql: string): Promise<Reply> {
    return this.sender.runUnnamed(sql, NO_VALUES);
  }

  private readonly ask: Ask = async (sql, values = []) => {
    // Its arrays hold only OIDs.
    const parameters = values.map((value) => (Array.isArray(value) ? `{${value.join()}}` : String(value)));
    return lastResultOf(await this.sender.runUnnamed(sql, { parameters, hints: NO_HINTS })).rows;
  };

  private knownColumnsOf({ layout }: Reply, text: SqlText): readonly Column[] | undefined {
    if (!layout) return [];
    const known = knownColumns.get(text);
    return known && sameFields(known.fields, layout.fields) ? known.columns : undefined;
  }

  private async learnColumns({ layout }: Reply, text: SqlText): Promise<readonly Column[]> {
    const fields = layout?.fields ?? [];
    const { catalog } = this.host;
    await catalog.learn(fields, this.ask);
    const columns = fields.map((field) => catalog.columnOf(field, text.aliases));
    knownColumns.set(text, { fields, columns });
    return columns;
  }

  private outcomeOf(reply: Reply, columns: readonly Column[]): Outcome {
    const result = lastResultOf(reply);
    const affected = rowCountOf(result);
    if (columns.length === 0) return { sets: NO_SETS, affected };
    for (let at = 0; at < columns.length; at++) {
      if (columns[at].kind === 'array') this.parseArrays(result.rows, at, (reply.layout as RowLayout).fields[at]);
    }
    return { sets: [{ columns, rows: result.rows }], affected };
  }

  private parseArrays(rows: unknown[][], at: number, { dataTypeID }: Field): void {
    const { item = 0, delimiter } = this.host.catalog.typeOf(dataTypeID) ?? {};
    const parse = getTypeParser(item);
    for (const row of rows) {
      const written = row[at] as string | null;
      if (written === null) continue;
      row[at] = this.host.parseArray(written, parse, delimiter);
      rememberBounds(row[at] as unknown[], written);
    }
  }

  async stream(
    text: SqlText,
    values: readonly Bound[],
    { batchSize, sharesConnection }: StreamOptions,
  ): Promise<RowStream> {
    const name = `tybatis_cursor_${++this.cursors}`;
    // A cursor WITH HOLD needs no open transaction. The server works out all of its rows at once, and keeps them.
    const isHeld = sharesConnection && !this.inTransaction;
    const ownTransaction = !this.inTransaction && !isHeld;
    const close = async (): Promise<void> => {
      const isOpen = ownTransaction || isHeld || (this.inTransaction && !this.wire.inFailedTransaction);
      if (!this.broken && isOpen) await this.send(ownTransaction ? 'commit' : `close ${name}`);
    };
    if (ownTransaction) await this.send('begin');
    try {
      await this.sender.runUnnamed(
        `declare ${name} no scroll cursor ${isHeld ? 'with hold ' : ''}for ${text.sql}`,
        this.encodeNow(text, values) ?? (await this.encode(text, values)),
      );
    } catch (error) {
      if (ownTransaction) await close().catch(() => this.destroy());
      throw error;
    }
    const next = async (): Promise<ResultSet | undefined> => {
      const reply = await this.send(`fetch ${batchSize} from ${name}`);
      const [set] = this.outcomeOf(
        reply,
        this.knownColumnsOf(reply, text) ?? (await this.learnColumns(reply, text)),
      ).sets;
      return set?.rows.length ? set : undefined;
    };
    return { next, close };
  }

  async describe(text: SqlText, values: readonly Bound[]): Promise<DescribedColumn[]> {
    const { layout } = await this.sender.describe(text.sql, hintsFor(text, values));
    return this.host.catalog.describe(layout?.fields ?? [], text.aliases, this.ask);
  }

  tableColumns(table: string): Promise<TableColumn[]> {
    return this.host.catalog.tableColumns(table, this.ask);
  }

  insertsPlainly(table: string): Promise<boolean> {
    return this.host.catalog.insertsPlainly(table, this.ask);
  }

  /** The server skips all that follows a failure. */
  async mayRepeat(): Promise<boolean> {
    return true;
  }

  readSyntax(): Promise<Syntax> {
    return readPostgresSyntax(this.ask);
  }

  begin(mode: TransactionMode): Promise<void> {
    return this.control(beginSql(mode));
  }

  beginWithNext(mode: TransactionMode): void {
    this.sender.beginWithNext(beginSql(mode));
  }

  async control(sql: string): Promise<void> {
    const { tag } = lastResultOf(await this.send(sql));
    if (sql !== 'commit' || tag !== 'ROLLBACK') return;
    throw Object.assign(new Error('the transaction had been aborted, and was rolled back'), {
      code: '25P02',
      severity: 'ERROR',
    });
  }

  async transactionAfterError(error: unknown): Promise<'usable' | 'aborted'> {
    return (error as { severity?: string }).severity ? 'aborted' : 'usable';
  }

  cancel(): Promise<void> {
    return this.client.cancel();
  }

  async close(): Promise<void> {
    if (this.broken) return this.destroy();
    this.wire.broken = true;
    if (this.client.isBorrowed) await this.sender.closeNamed();
    await this.client.close();
  }

  destroy(): void {
    this.wire.destroy();
    this.client.destroy();
  }
}

function beginSql({ isolation, readOnly }: TransactionMode): string {
  return `begin${isolation ? ` isolation level ${isolation}` : ''}${readOnly ? ' read only' : ''}`;
}

function lastResultOf({ results }: Reply): Result {
  return results[results.length - 1];
}

function sameFields(left: readonly Field[], right: readonly Field[]): boolean {
  if (left === right) return true;
  if (left.length !== right.length) return false;
  for (let at = 0; at < left.length; at++) {
    if (
      left[at].name !== right[at].name ||
      left[at].dataTypeID !== right[at].dataTypeID ||
      left[at].dataTypeModifier !== right[at].dataTypeModifier
    )
      return false;
  }
  return true;
}
