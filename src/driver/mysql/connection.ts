import { LRUCache } from 'lru-cache';
import { arePure } from '../../sql/insert';
import { type SqlText, sqlText } from '../../sql/sql-text';
import { defaultSyntax, type Syntax } from '../../sql/syntax';
import { isDate } from '../../support/kinds';
import { words } from '../../support/words';
import type { Bound, Column, Row } from '../../values/column';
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
import { NO_TARGETS, probeTargets, type TargetColumns } from '../probe';
import { dependOnTargets, type TargetTypes } from '../target-types';
import { bulkPacket, sendBulk, takesBulk } from './bulk';
import { mysqlWritesPlainly, readMysqlSyntax } from './catalog';
import { describedColumnOf, type Field, renameRefusedLabels, tableColumnOf } from './columns';
import { encodeValues, type Encoding } from './encode';
import { isFatal, type Product } from './error-codes';
import { changedEscaping, readsOtherwise } from './escaping';
import { Exchange, Outbox, PLAIN_COMMANDS, type Settle } from './exchange';
import { type Callback, type NativeConnection, type NativeStatement, prepare, query } from './native';
import { outcomeOf } from './outcome';
import { executePacket } from './packets';
import { Prepared } from './prepared';
import { MysqlStream } from './stream';
import { lookUpViolation } from './violations';

export interface MysqlHost extends Encoding {
  readonly targetTypes: TargetTypes<TargetColumns>;
  readonly maxStatements: number;
  readonly product: Product;
  kill(native: NativeConnection): Promise<void>;
  /** Ends the connection, or gives it back to the pool that it was borrowed from. */
  dispose(native: NativeConnection): Promise<void>;
}

const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;
const PS_MULTI_RESULTS = 0x40000;
const NO_SUCH_TABLE = 1146;
const QUERY_INTERRUPTED = 1317;
const TOO_MANY_STATEMENTS = 1461;
const WORTH_PREPARING = words('select insert update delete replace call values table');

export class MysqlConnection implements Connection {
  broken = false;
  private serverTakesBulk = false;
  private open: MysqlStream | undefined;
  private readonly outbox: Outbox;
  // The server allows 16,382 prepared statements over all its connections.
  private readonly prepared: LRUCache<string, Prepared>;

  constructor(
    private readonly native: NativeConnection,
    private readonly host: MysqlHost,
  ) {
    this.prepared = new LRUCache({
      max: host.maxStatements,
      maxSize: 2_000_000,
      sizeCalculation: (_, sql) => Math.min(sql.length + 1, 500_000),
      dispose: ({ statement }) => void (this.broken || statement.close()),
    });
    this.outbox = new Outbox(native);
    native.on('error', this.onError);
    native.on('end', this.onEnd);
  }

  private readonly onError = (error: unknown): void => {
    this.broken = true;
    this.open?.finish(error);
  };

  private readonly onEnd = (): void => void (this.broken = true);

  get inTransaction(): boolean {
    return (this.native.serverStatus & (IN_TRANSACTION | AUTOCOMMIT)) !== AUTOCOMMIT;
  }

  get givesOutValues(): boolean {
    return (Number(this.native.config.clientFlags) & PS_MULTI_RESULTS) !== 0;
  }

  execute(text: SqlText, values: readonly Bound[], options?: ExecuteOptions): Promise<Outcome> {
    if (this.open) return this.spill().then(() => this.execute(text, values, options));
    const unprepared = options?.unprepared;
    if (readsOtherwise(this.native, text)) return Promise.reject(changedEscaping());
    // A prepared statement keeps the sql_mode under which it was prepared.
    if (text.facts.verb === 'set' && /sql_mode/i.test(text.sql)) this.prepared.clear();
    const prepared = unprepared && values.length === 0 ? undefined : this.prepared.get(text.sql);
    if (prepared) return this.run(prepared, text, values);
    if (values.length > 0 || (!unprepared && WORTH_PREPARING.has(text.effects.verb))) {
      return this.prepare(text.sql).then((made) => this.run(made, text, values));
    }
    // A prepared statement stays with the database in which it was prepared.
    if (text.effects.verb === 'use') this.prepared.clear();
    return new Promise((resolve, reject) =>
      this.native.query(text.sql, this.settle(undefined, resolve, reject)).on('fields', renameRefusedLabels),
    );
  }

  /** Two calls that prepared the same SQL at once would close each other's statement. */
  mayPipeline(text: SqlText): boolean {
    const prepared = this.prepared.peek(text.sql);
    return prepared !== undefined && this.outbox.takes(prepared, text);
  }

  get runningSql(): string | undefined {
    return this.outbox.runningSql;
  }

  holdWrites(): void {
    this.outbox.hold();
  }

  flushWrites(): void {
    this.outbox.flush();
  }

  allowBulk(): void {
    this.serverTakesBulk = true;
  }

  /** Only as a bulk command. After a deadlock, statements that were sent ahead would each commit by themselves. */
  async mayRepeat({ plainChange, syntax, facts }: SqlText): Promise<boolean> {
    if (!this.takesBulk || !plainChange || !arePure(plainChange.calls, syntax)) return false;
    return await mysqlWritesPlainly(plainChange.table, facts.verb, this.ask);
  }

  async executeEach(text: SqlText, rows: readonly (readonly Bound[])[]): Promise<number> {
    const inBulk = await this.executeBulk(text, rows);
    if (inBulk !== undefined) return inBulk;
    let affected = 0;
    for (const values of rows) affected += (await this.execute(text, values)).affected;
    return affected;
  }

  insertInBulk(text: SqlText, rows: readonly (readonly Bound[])[]): Promise<number | undefined> {
    return this.executeBulk(text, rows);
  }

  private get takesBulk(): boolean {
    return this.serverTakesBulk && takesBulk(this.native);
  }

  private async executeBulk(text: SqlText, rows: readonly (readonly Bound[])[]): Promise<number | undefined> {
    if (!this.takesBulk || readsOtherwise(this.native, text)) return undefined;
    await this.spill();
    const { statement } = this.prepared.get(text.sql) ?? (await this.prepare(text.sql));
    let targets = NO_TARGETS;
    const needingTargets = rows.find((values) => this.knownTargets(text, values) !== NO_TARGETS);
    if (needingTargets) targets = this.knownTargets(text, needingTargets) ?? (await this.learnTargets(text));
    const buffer = bulkPacket(
      statement.id,
      rows.map((values) => encodeValues({ text, values }, targets, this.host)),
    );
    if (!buffer) return undefined;
    const { affected } = await new Promise<Outcome>((resolve, reject) =>
      sendBulk(this.native, { sql: text.sql, buffer }, this.settle(undefined, resolve, reject)),
    );
    return affected;
  }

  private run(prepared: Prepared, text: SqlText, values: readonly Bound[]): Promise<Outcome> {
    const send = (targets: TargetColumns): Promise<Outcome> =>
      new Promise((resolve, reject) => {
        const encoded = encodeValues({ text, values }, targets, this.host);
        const throughMysql2 = (): unknown => prepared.execute(encoded, this.settle(prepared, resolve, reject));
        const request = this.outbox.takes(prepared, text) ? executePacket(prepared.statement.id, encoded) : undefined;
        if (!request) return void throughMysql2();
        const settle: Settle = (error, outcome) => {
          if (error) reject(this.noted(error));
          else if (outcome) resolve(this.corrected(outcome));
          else throughMysql2();
        };
        this.outbox.send(new Exchange(request, text.sql, prepared, settle));
      });
    const targets = this.knownTargets(text, values);
    return targets ? send(targets) : this.learnTargets(text).then(send);
  }

  private knownTargets(text: SqlText, values: readonly Bound[]): TargetColumns | undefined {
    const depend = dependOnTargets(values) || (this.host.standIn !== undefined && values.some(isDate));
    return text.probes.length > 0 && depend ? this.host.targetTypes.get(text) : NO_TARGETS;
  }

  private async learnTargets(text: SqlText): Promise<TargetColumns> {
    const describe = (sql: string): Promise<Column[] | undefined> =>
      this.describeSql(sql).catch((error: unknown) =>
        isAboutTheSql(error, this.host.product) ? undefined : Promise.reject(error),
      );
    return this.host.targetTypes.set(text, await probeTargets(text, describe));
  }

  private settle(
    prepared: Prepared | undefined,
    resolve: (outcome: Outcome) => void,
    reject: (error: unknown) => void,
  ): Callback {
    return (error, result, fields) =>
      error
        ? reject(this.noted(error))
        : resolve(this.corrected(outcomeOf(result, fields as Field[] | undefined, prepared)));
  }

  private corrected(outcome: Outcome): Outcome {
    const { standIn } = this.host;
    if (standIn) for (const set of outcome.sets) standIn.correct(set);
    return outcome;
  }

  private noted(error: unknown): unknown {
    if (isFatal(error, this.host.product)) this.broken = true;
    return error;
  }

  private async prepare(sql: string): Promise<Prepared> {
    const statement = await this.prepareNative(sql).catch((error: unknown) => {
      if ((error as { errno?: number }).errno !== TOO_MANY_STATEMENTS || this.prepared.size === 0) throw error;
      this.prepared.clear();
      return this.prepareNative(sql);
    });
    const prepared = new Prepared(statement);
    this.prepared.set(sql, prepared);
    return prepared;
  }

  private prepareNative(sql: string): Promise<NativeStatement> {
    return new Promise((resolve, reject) =>
      prepare(this.native, sql, (error, statement) => (error ? reject(this.noted(error)) : resolve(statement))),
    );
  }

  private async spill(): Promise<void> {
    await this.open?.spill();
    this.open = undefined;
  }

  async stream(
    text: SqlText,
    values: readonly Bound[],
    { batchSize, sharesConnection }: StreamOptions,
  ): Promise<RowStream> {
    await this.spill();
    const prepared = this.prepared.get(text.sql) ?? (await this.prepare(text.sql));
    // Reading an unwanted rest can take minutes. Only a transaction or a session's state makes the connection worth keeping.
    const abandon = async (): Promise<void> =>
      this.inTransaction || sharesConnection ? this.cancel().catch(() => {}) : this.destroy();
    const targets = this.knownTargets(text, values) ?? (await this.learnTargets(text));
    const command = prepared.execute(encodeValues({ text, values }, targets, this.host));
    return (this.open = new MysqlStream(this.native, command, batchSize, abandon, this.host.standIn));
  }

  async describe({ sql }: SqlText): Promise<DescribedColumn[]> {
    await this.spill();
    return await this.describeSql(sql);
  }

  private async describeSql(sql: string): Promise<DescribedColumn[]> {
    const statement = await this.prepareNative(sql);
    statement.close();
    return statement.columns.map(describedColumnOf);
  }

  async tableColumns(table: string): Promise<TableColumn[]> {
    try {
      return (await this.query(`show columns from ${table}`)).map(tableColumnOf);
    } catch (error) {
      if ((error as { errno?: number }).errno === NO_SUCH_TABLE) return [];
      throw error;
    }
  }

  insertsPlainly(table: string): Promise<boolean> {
    return mysqlWritesPlainly(table, 'insert', this.ask);
  }

  readSyntax(): Promise<Syntax> {
    return readMysqlSyntax(this.ask);
  }

  private readonly ask = async (sql: string, values: readonly Bound[] = []): Promise<readonly Row[]> => {
    const { sets } = await this.execute(sqlText(sql, defaultSyntax('mysql')), values, { unprepared: true });
    return sets[0].rows;
  };

  begin({ isolation, readOnly }: TransactionMode): Promise<void> {
    const start = (): Promise<void> => this.control(readOnly ? 'start transaction read only' : 'start transaction');
    return isolation ? this.control(`set transaction isolation level ${isolation}`).then(start) : start();
  }

  control(sql: string): Promise<void> {
    const request = this.outbox.isUsable && !this.open ? PLAIN_COMMANDS.get(sql) : undefined;
    if (!request) return this.query(sql).then(() => {});
    return new Promise((resolve, reject) => {
      this.outbox.send(
        new Exchange(request, sql, undefined, (error) => (error ? reject(this.noted(error)) : resolve())),
      );
    });
  }

  lookInto(error: unknown, text: SqlText): Promise<void> {
    return lookUpViolation(error, text, this.ask);
  }

  async transactionAfterError(): Promise<'usable' | 'gone'> {
    // An error packet has no status, so ask for an answer that has.
    await this.query('do 0');
    return this.native.serverStatus & IN_TRANSACTION ? 'usable' : 'gone';
  }

  private async query(sql: string): Promise<unknown[][]> {
    if (this.open) await this.spill();
    return query(this.native, sql).catch((error: unknown) => Promise.reject(this.noted(error)));
  }

  cancel(): Promise<void> {
    return this.host.kill(this.native);
  }

  async close(): Promise<void> {
    if (this.broken) return this.destroy();
    if (this.native.release) this.prepared.clear();
    this.broken = true;
    await this.host.dispose(this.native);
    if (this.native.release) this.native.off('error', this.onError).off('end', this.onEnd);
  }

  destroy(): void {
    const error = Object.assign(new Error('The connection was closed.'), { fatal: true });
    this.onError(error);
    // mysql2's own destroy() would leave a running statement without an answer.
    this.native.stream.destroy();
  }
}

/** Not about the connection, nor a KILL QUERY that was meant for the statement itself. */
function isAboutTheSql(error: unknown, product: Product): boolean {
  return !isFatal(error, product) && (error as { errno?: number }).errno !== QUERY_INTERRUPTED;
}
