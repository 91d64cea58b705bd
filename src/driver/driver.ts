import type { Dialect } from '../sql/dialect';
import type { SqlText } from '../sql/sql-text';
import type { Syntax } from '../sql/syntax';
import type { ErrorCode, Violation } from '../support/errors';
import type { Bound, Column, ResultSet } from '../values/column';

export interface Outcome {
  readonly sets: readonly ResultSet[];
  /** Rows matched by a write. */
  readonly affected: number;
  /** MySQL's first generated id, or 0. */
  readonly insertId?: number | string;
}

export interface RowStream {
  /** The next rows, or `undefined` after the last. */
  next(): Promise<ResultSet | undefined>;
  /** Stops reading. The connection is ready for the next statement, or broken. */
  close(): Promise<void>;
}

/** A result column, with where it comes from when the database tells. */
export interface DescribedColumn extends Column {
  readonly table?: string;
  readonly origin?: string;
  readonly nullable?: boolean;
}

export interface TableColumn extends Column {
  readonly nullable: boolean;
  readonly primary: boolean;
  /** The database numbers it by itself. */
  readonly serial: boolean;
  readonly hasDefault: boolean;
  /** It is computed, and cannot be written. */
  readonly computed: boolean;
  readonly enumValues?: readonly string[];
}

/** An SQL isolation level, which says how much a transaction sees of other transactions' writes. */
export type Isolation = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';

export interface TransactionMode {
  readonly isolation?: Isolation;
  readonly readOnly?: boolean;
  /** It belongs to a session whose user calls `commit()`, as opposed to ending when a function returns. */
  readonly endedByHand?: boolean;
}

export interface StreamOptions {
  readonly batchSize: number;
  /** A session goes on using the connection. So that has to survive the stream, and commit each statement meanwhile. */
  readonly sharesConnection: boolean;
}

export interface ExecuteOptions {
  /** Asks that the server does not keep the statement. MySQL then uses its text protocol, unless there are values. */
  readonly unprepared?: boolean;
  /** What an unprepared `copy … from stdin` reads, on PostgreSQL. */
  readonly copyData?: string;
}

/** One connection. It is given one thing to do at a time, except for the plain reads of a `Trip`. */
export interface Connection {
  /** It can never be used again. */
  readonly broken: boolean;
  /** As of the server's last answer. */
  readonly inTransaction: boolean;
  /** Whether a procedure's OUT values come back. */
  readonly givesOutValues?: boolean;
  execute(text: SqlText, values: readonly Bound[], options?: ExecuteOptions): Promise<Outcome>;
  /** Whether this plain read may be given to `execute` while others are still running. */
  mayPipeline?(text: SqlText): boolean;
  /** Keeps the statements back until `flushWrites`, which sends them in one write. It needs an idle connection. */
  holdWrites?(): void;
  flushWrites?(): void;
  /** Of several such reads, the SQL of the one that the server is working on, if that is known. */
  readonly runningSql?: string | undefined;
  /** Whether `executeEach` certainly does with this write what running it for each row would. */
  mayRepeat?(text: SqlText): Promise<boolean>;
  /** Runs a write for each row of values until one fails, inside a transaction. It gives the sum of the rows matched. */
  executeEach?(text: SqlText, rows: readonly (readonly Bound[])[]): Promise<number>;
  /** A faster way than one insert of many rows. `undefined` means that there is none, and nothing was written. */
  insertInBulk?(text: SqlText, rows: readonly (readonly Bound[])[]): Promise<number | undefined>;
  /** Other statements may run while a stream is open; where the database cannot do that, its rest is read into memory. */
  stream(text: SqlText, values: readonly Bound[], options: StreamOptions): Promise<RowStream>;
  /** Prepares a statement and does not run it. */
  describe(text: SqlText, values: readonly Bound[]): Promise<readonly DescribedColumn[]>;
  /** `table` is spelt as in SQL. Empty when there is no such table. */
  tableColumns(table: string): Promise<TableColumn[]>;
  /**
   * Whether an insert of many rows into a table certainly does what an insert for each would. It does not when a
   * trigger, rule or default can see the other rows, or a row can refer to a later one.
   */
  insertsPlainly(table: string): Promise<boolean>;
  /** Asks the server how it reads SQL, and which functions it has. */
  readSyntax(): Promise<Syntax>;
  begin(mode: TransactionMode): Promise<void>;
  /** Has BEGIN travel with the next statement, where the server would skip that if BEGIN failed. */
  beginWithNext?(mode: TransactionMode): void;
  /** The server has not answered such a BEGIN. */
  readonly awaitsBegin?: boolean;
  /** Runs COMMIT, ROLLBACK or a savepoint command. */
  control(sql: string): Promise<void>;
  /** After a statement failed: asks the server for what its error left out, so that `diagnose` knows it. */
  lookInto?(error: unknown, text: SqlText): Promise<void>;
  /** After a statement failed in a transaction: can the transaction go on, can a savepoint still save it, or is it gone? */
  transactionAfterError(error: unknown): Promise<'usable' | 'aborted' | 'gone'>;
  /** Asks the server to stop the running statement. */
  cancel(): Promise<void>;
  close(): Promise<void>;
  destroy(): void;
}

export interface Diagnosis {
  readonly code: ErrorCode;
  readonly hint?: string;
  readonly violation?: Violation;
}

export interface Driver {
  readonly dialect: Exclude<Dialect, 'generic'>;
  /** Where the database is, with no password. */
  readonly target: Target;
  readonly maxPlaceholders: number;
  /** Known once a connection has been made. */
  readonly supportsReturning: boolean;
  /** All callers share one connection, so a session only holds it during a call or a transaction. */
  readonly singleConnection: boolean;
  /** The size of the user's own pool, whose connections go back to it as soon as they are idle. */
  readonly borrowedPoolSize?: number;
  /** A select of one text that differs between any two databases whose answers may differ. */
  readonly identitySql: string;
  /** Settings that each connection is given at its login. */
  readonly startupOptions?: string;
  /** What it has learnt of the columns that values meet. DDL may outdate that. */
  readonly targetTypes: { clear(): void };
  connect(): Promise<Connection>;
  diagnose(error: unknown): Diagnosis;
  /** Answers a plain read while a transaction holds the single connection, when that can be done. */
  readAside?(text: SqlText, values: readonly Bound[]): Outcome | undefined;
}

export interface Target {
  readonly host?: string;
  readonly port?: number;
  readonly database?: string;
}

/** Options of mysql2, pg or better-sqlite3. */
export type DriverOptions = Readonly<Record<string, unknown>>;
