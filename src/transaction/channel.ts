import { type Call, describeStatement, type Query } from '../bind/call';
import { ConnectionCache } from '../cache/connection-cache';
import type { Connection, Outcome, TransactionMode } from '../driver/driver';
import type { Engine } from '../engine/engine';
import { controlFailure, statementFailure } from '../execute/failure';
import { mayWrite, tagsClearedBy } from '../execute/policy';
import { DatabaseError, TybatisError } from '../support/errors';
import { Interruption, stoppable, underLimits } from './time-limits';
import { Transaction } from './transaction';

type Work<T> = (connection: Connection) => Promise<T>;

const NO_TAGS: readonly string[] = [];

/** One session's hold on the database: its connection, its transaction and its cache. It does one thing at a time. */
export class Channel {
  connection: Connection | undefined;
  transaction: Transaction | undefined;
  /** It has written, so from now on it reads from the primary. */
  wrote = false;
  /** Each closes an open cursor. */
  cursors: Set<() => Promise<void>> | undefined;
  /** How many writes have succeeded. */
  private stored = 0;
  private ownCache: ConnectionCache | undefined;
  private leakTimer: NodeJS.Timeout | undefined;

  /** `opened` is where its session was opened. Without one it serves single calls, and keeps nothing between them. */
  constructor(
    readonly engine: Engine,
    readonly opened?: { stack?: string },
  ) {}

  get cache(): ConnectionCache | undefined {
    const options = this.opened && this.engine.sessionCache;
    return options && (this.ownCache ??= new ConnectionCache(options));
  }

  /** A mapper's own BEGIN has opened one. */
  get hasForeignTransaction(): boolean {
    return !this.transaction && this.connection?.inTransaction === true;
  }

  clearCache(): void {
    this.ownCache = undefined;
  }

  send(call: Call, query: Query): Promise<Outcome> {
    return this.use(call, query, mayWrite(call.statement, query.text), (connection) =>
      connection.execute(query.text, query.values, call.statement.statementType === 'STATEMENT'),
    );
  }

  /** Runs `work` for a statement on this channel's connection, under the call's limits, and keeps the books. */
  async use<T>(call: Call, query: Query, writes: boolean, work: Work<T>, on?: Connection): Promise<T> {
    const { transaction } = this;
    const { signal, timeoutMs = call.statement.timeoutMs } = call.options;
    transaction?.check();
    this.checkPlaceholders(call, query);
    let connection: Connection | undefined;
    if (writes) this.stored++;
    try {
      if (signal || timeoutMs) {
        return await underLimits({ signal, timeoutMs }, async (stop) => {
          const ready = on ?? (await this.connect(stop));
          return stoppable(ready, stop, writes, () => work((connection = ready)));
        });
      }
      connection = on ?? this.readyConnection() ?? (await this.connect());
      return await work(connection);
    } catch (error) {
      if (writes) this.stored--;
      throw await this.failed(error, call, query, connection, writes);
    } finally {
      const published = writes && connection ? this.noteWrite(call, query, connection) : undefined;
      if (published) await published;
    }
  }

  private checkPlaceholders({ statement }: Call, { values }: Query): void {
    const { maxPlaceholders } = this.engine.driver;
    if (values.length <= maxPlaceholders) return;
    const problem = `has ${values.length} placeholders, and the database's limit is ${maxPlaceholders}`;
    throw new TybatisError(
      'LIMIT_EXCEEDED',
      `${describeStatement(statement)} ${problem}. Split the list, or write a statement for one row and run it with batch().`,
    );
  }

  private readyConnection(): Connection | undefined {
    if (this.transaction && !this.transaction.begun) return undefined;
    if (!this.connection) this.hold(this.engine.pool.takeIdle());
    return this.connection?.broken ? undefined : this.connection;
  }

  /** The connection, with the transaction begun on it. */
  async connect(stop?: AbortSignal): Promise<Connection> {
    const { pool, caches } = this.engine;
    const { transaction } = this;
    if (this.connection?.broken) throw this.lost();
    const fresh = !this.connection;
    if (fresh) this.hold(pool.takeIdle() ?? (await pool.acquire(stop)));
    if (transaction && !transaction.begun) {
      transaction.cacheMark = caches && !transaction.mode.isolation ? await caches.mark() : undefined;
      await this.begin(transaction.mode, fresh, stop);
      transaction.begun = true;
    }
    return this.connection as Connection;
  }

  private async begin(mode: TransactionMode, mayRetry: boolean, stop?: AbortSignal): Promise<void> {
    const connection = this.connection as Connection;
    try {
      await connection.begin(mode);
    } catch (error) {
      this.dropIfBroken();
      if (!mayRetry || !connection.broken) throw controlFailure(error, this.engine.driver, 'begin');
      // It died in the pool, and nothing has been done on it.
      this.hold(await this.engine.pool.acquire(stop));
      await this.begin(mode, false, stop);
    }
  }

  /** Said once, since the session's temporary tables and locks went with it. The next call takes another connection. */
  private lost(): DatabaseError {
    const error = new DatabaseError(
      'CONNECTION_LOST',
      "This session's connection was lost while it was idle. Nothing was sent.",
      {},
    );
    if (this.transaction?.begun) this.transaction.fail('gone', error);
    this.dropIfBroken();
    return error;
  }

  private async failed(
    thrown: unknown,
    call: Call,
    query: Query,
    connection: Connection | undefined,
    writes: boolean,
  ): Promise<TybatisError> {
    const { transaction } = this;
    const error = statementFailure(
      thrown,
      this.engine.driver,
      call.statement,
      query,
      writes && !transaction && connection !== undefined,
    );
    if (connection && transaction?.begun) {
      const reported = thrown instanceof Interruption ? (thrown.cause ?? thrown) : thrown;
      const state = connection.broken
        ? 'gone'
        : await connection.transactionAfterError(reported).catch(() => 'gone' as const);
      if (state !== 'usable') transaction.fail(state, error);
    }
    if (error.code === 'CONNECTION_LOST') this.dropIfBroken();
    else if (this.connection?.broken) this.release();
    // An error from the pool was made in a timer, far from the caller.
    if (error === thrown) Error.captureStackTrace(error);
    return error;
  }

  /** Also after a failure, since a failed write may have changed something. */
  noteWrite({ statement }: Call, { text }: Query, connection: Connection): Promise<void> | undefined {
    const { engine, transaction } = this;
    const tags = engine.caches ? tagsClearedBy(statement, text) : NO_TAGS;
    this.wrote = true;
    this.clearCache();
    if (text.effects.writes && !text.effects.tables) engine.tableColumns.clear();
    if (!transaction) return engine.publishWrite(tags);
    transaction.wrote = true;
    for (const tag of tags) transaction.tags.add(tag);
    if (connection.inTransaction && !transaction.failure) return undefined;
    if (transaction.failure) return text.effects.tables ? undefined : engine.publishWrite([...transaction.tags]);
    // MySQL commits around DDL. The next statement begins again, so that the rest can still be rolled back.
    engine.observer.warnOnce(
      `${describeStatement(statement)} made the database commit the transaction so far. A rollback will not undo that part.`,
    );
    transaction.begun = false;
    transaction.undoers.length = 0;
    return engine.publishWrite([...transaction.tags]);
  }

  async control(sql: string): Promise<void> {
    const connection = await this.connect();
    try {
      await connection.control(sql);
    } catch (cause) {
      const error = controlFailure(cause, this.engine.driver, sql);
      this.transaction?.fail('gone', error);
      this.dropIfBroken();
      throw error;
    }
  }

  /** Ends the transaction. When it cannot commit, it rolls back and throws. */
  async commit(): Promise<void> {
    const transaction = this.transaction as Transaction;
    let mayBeStored = false;
    try {
      if (this.cursors) await this.closeCursors();
      transaction.check();
      mayBeStored = transaction.wrote;
      if (transaction.begun) await this.control('commit');
      this.transaction = undefined;
    } catch (error) {
      if (error instanceof DatabaseError && error.outcomeUnknown) transaction.undoers.length = 0;
      await this.rollback();
      throw error;
    } finally {
      this.clearCache();
      if (mayBeStored || (!transaction.failure && transaction.tags.size > 0))
        await this.engine.publishWrite([...transaction.tags]);
    }
  }

  /** Never throws: a connection that cannot roll back is cut, which rolls back too. */
  async rollback(): Promise<void> {
    if (this.cursors) await this.closeCursors();
    const { connection, transaction } = this;
    this.transaction = undefined;
    this.clearCache();
    transaction?.undo();
    if (!transaction?.begun || !connection) return;
    if (!connection.broken) await connection.control('rollback').catch(() => connection.destroy());
    if (connection.broken) this.release();
  }

  /** Runs `work` in a transaction of its own, or in the current one, which cannot commit if `work` fails halfway. */
  async atomically<T>(work: () => Promise<T>, mode: TransactionMode = {}): Promise<T> {
    const outer = this.transaction;
    const writesBefore = this.stored;
    const { cursors } = this;
    // Cursors that were opened outside a transaction have connections of their own.
    if (!outer) [this.transaction, this.cursors] = [new Transaction(mode), undefined];
    try {
      const result = await work();
      if (!outer) await this.commit();
      return result;
    } catch (error) {
      if (!outer) await this.rollback();
      else if (this.stored > writesBefore) outer.fail('inner', error);
      throw error;
    } finally {
      if (!outer) this.cursors = cursors;
    }
  }

  async closeCursors(): Promise<void> {
    for (const close of this.cursors ?? []) await close();
  }

  /** Between calls. */
  rest(): void {
    if ((!this.opened || this.engine.driver.singleConnection) && !this.transaction?.begun) this.release();
  }

  hold(connection: Connection | undefined): void {
    this.connection = connection;
    const { leakWarningMs } = this.engine.pool.options;
    if (!connection || !this.opened || !leakWarningMs || (this.engine.driver.singleConnection && !this.transaction))
      return;
    const warn = (): void =>
      this.engine.observer.warn(
        `A session has held its connection for over ${leakWarningMs} ms. Is a close() missing? It was opened at:\n${this.opened?.stack?.replace(/^.*\n/, '')}`,
      );
    this.leakTimer = setTimeout(warn, leakWarningMs).unref();
  }

  /** Lets go of the connection without giving it back. */
  detach(): Connection | undefined {
    const { connection } = this;
    this.connection = undefined;
    if (this.leakTimer) clearTimeout(this.leakTimer);
    return connection;
  }

  release(): void {
    const connection = this.detach();
    if (!connection) return;
    if (!connection.broken && connection.inTransaction) {
      this.engine.observer.warn(
        'A statement left a transaction open, and it was rolled back. Use factory.transaction() or openSession({ autoCommit: false }).',
      );
    }
    this.engine.pool.release(connection);
  }

  private dropIfBroken(): void {
    if (!this.connection?.broken) return;
    this.engine.pool.discardIdle();
    this.release();
  }
}
