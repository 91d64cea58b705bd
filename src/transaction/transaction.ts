import type { Connection, TransactionMode } from '../driver/driver';
import type { Engine } from '../engine/engine';
import { DatabaseError, TybatisError } from '../support/errors';
import { controlFailure } from './control-failure';
import { type Lease, lostWhileIdle } from './lease';
import { OpenCursors } from './open-cursors';
import { cutIfSilent, cutOnStop } from './patience';

/**
 * - `doomed`: a part of the work threw, so committing would store half of it.
 * - `aborted`: the database refuses more until a rollback.
 * - `gone`: the database has rolled back, and not even a savepoint is left.
 */
export type FailedState = 'doomed' | 'aborted' | 'gone';

/** `pending` has not sent its BEGIN yet. `docs/architecture.md` draws the ways between these. */
export type TransactionState = 'pending' | 'open' | FailedState;

export interface Savepoint {
  readonly name: string;
  readonly undoersBefore: number;
}

export interface ConnectOptions {
  /** Gives up the wait for a connection when it aborts. */
  readonly stop?: AbortSignal;
  /** The caller sends a statement at once, and BEGIN may travel with that. */
  readonly carriesBegin?: boolean;
}

const USE_NESTED = 'Use { propagation: "nested" } for a part that may fail';
const REASONS: Record<FailedState, string> = {
  doomed: `An inner part of this transaction failed and its error was caught, so committing would store half of the work. ${USE_NESTED}`,
  aborted: `An earlier statement failed, and the database has aborted this transaction. ${USE_NESTED}`,
  gone: 'The database has rolled this transaction back after an earlier failure',
};

/** One transaction. It begins on the server with its first statement, and is not used again after it ends. */
export class Transaction {
  readonly mode: TransactionMode;
  readonly #engine: Engine;
  readonly #lease: Lease;
  /** Where BEGIN was sent. Every later statement runs there, or not at all. */
  #connection: Connection | undefined;
  #failure: { readonly state: FailedState; readonly cause: unknown } | undefined;
  /** The longest time limit among its calls, which also bounds the wait for its COMMIT, ROLLBACK and savepoints. */
  #limitMs: number;
  #savepoints = 0;
  #hasWritten = false;
  #storedWrites = 0;
  #cacheMark: string | undefined;
  #cursors: OpenCursors | undefined;
  readonly #writtenTags = new Set<string>();
  readonly #undoers: (() => void)[] = [];

  constructor(engine: Engine, lease: Lease, mode: TransactionMode) {
    this.#engine = engine;
    this.#lease = lease;
    this.mode = mode;
    this.#limitMs = engine.settings.defaultStatementTimeout * 1000;
  }

  get state(): TransactionState {
    return this.#failure?.state ?? (this.hasBegun ? 'open' : 'pending');
  }

  /** Whether it has sent BEGIN. It can be doomed before that. */
  get hasBegun(): boolean {
    return this.#connection !== undefined;
  }

  /** Whether it has sent a write, even one that failed. */
  get hasWritten(): boolean {
    return this.#hasWritten;
  }

  /** How many of its writes have succeeded. */
  get storedWrites(): number {
    return this.#storedWrites;
  }

  /** The error that made it fail. */
  get failureCause(): unknown {
    return this.#failure?.cause;
  }

  /** The namespace caches' mark from before it began. Without one it does not use them. */
  get cacheMark(): string | undefined {
    return this.#cacheMark;
  }

  /** The cache tags of all that it has written. */
  get writtenTags(): string[] {
    return [...this.#writtenTags];
  }

  get cursors(): OpenCursors {
    return (this.#cursors ??= new OpenCursors());
  }

  noteLimit(timeoutMs = 0): void {
    this.#limitMs = Math.max(this.#limitMs, timeoutMs);
  }

  /** Throws when it has failed. */
  check(): void {
    if (!this.#failure) return;
    const { state, cause } = this.#failure;
    throw new TybatisError('TRANSACTION_ABORTED', `${REASONS[state]}. The cause is that failure.`, { cause });
  }

  /** The first failure is the one to report, unless a later one is beyond repair. */
  fail(state: FailedState, cause: unknown): void {
    const getsWorse = state === 'gone' && this.state !== 'gone';
    if (!this.#failure || getsWorse) this.#failure = { state, cause };
  }

  /** Its connection, when a statement can be sent there without waiting. */
  connectNow(): Connection | undefined {
    return this.#connection?.broken ? undefined : this.#connection;
  }

  /** Its connection, after BEGIN has been sent there. */
  async connect(options: ConnectOptions = {}): Promise<Connection> {
    if (!this.#connection) return (this.#connection = await this.#begin(options));
    if (!this.#connection.broken) return this.#connection;
    const error = lostWhileIdle();
    this.fail('gone', error);
    this.#lease.discardIfLost();
    throw error;
  }

  async #begin({ stop, carriesBegin }: ConnectOptions): Promise<Connection> {
    const { caches, driver } = this.#engine;
    // A connection can die in the pool without anyone knowing. Nothing has been done on it, so another will do.
    let mayTryAnother = this.#lease.state === 'empty';
    for (;;) {
      const connection = this.#lease.acquireNow() ?? (await this.#lease.acquire(stop));
      if (caches.namespaces && !this.mode.isolation) this.#cacheMark = await caches.namespaces.mark();
      try {
        const begin = (): Promise<void> => connection.begin(this.mode);
        if (carriesBegin && mayTryAnother && connection.beginWithNext) connection.beginWithNext(this.mode);
        else if (stop) await cutOnStop(connection, stop, begin);
        else await cutIfSilent(connection, this.#limitMs, begin());
        this.#lease.watchForLeak();
        return connection;
      } catch (error) {
        this.#lease.discardIfLost();
        stop?.throwIfAborted();
        if (!mayTryAnother || !connection.broken) throw controlFailure(error, driver, 'begin');
        mayTryAnother = false;
      }
    }
  }

  /**
   * If its connection died before answering a BEGIN that travelled with a statement, it is `pending` again. Nothing of
   * that statement can have been committed, so it may be sent on another connection.
   */
  forgetLostBegin(): boolean {
    const isLost = this.#connection?.broken === true && this.#connection.awaitsBegin === true;
    if (!isLost || this.#engine.activity.state === 'closed') return false;
    this.#connection = undefined;
    this.#lease.discardIfLost();
    return true;
  }

  /** Asks the database what is left of the transaction. `driverError` is what the driver threw. */
  async statementFailed(error: unknown, driverError: unknown): Promise<void> {
    const connection = this.#connection;
    if (!connection) return;
    const left = connection.broken
      ? 'gone'
      : await cutIfSilent(connection, this.#limitMs, connection.transactionAfterError(driverError)).catch(
          () => 'gone' as const,
        );
    if (left !== 'usable') this.fail(left, error);
  }

  /** Records a write that was sent, and says what became of the transaction. */
  recordWrite(write: { tags: readonly string[]; succeeded: boolean }): 'open' | 'failed' | 'committed-by-ddl' {
    this.#hasWritten = true;
    if (write.succeeded) this.#storedWrites++;
    for (const tag of write.tags) this.#writtenTags.add(tag);
    if (this.#failure) return 'failed';
    if (this.#connection?.inTransaction) return 'open';
    // MySQL commits around DDL. The next statement begins again, so that the rest can still be rolled back.
    this.#connection = undefined;
    this.#forgetUndoers();
    return 'committed-by-ddl';
  }

  /** `undo` takes back something that was done in memory, should the work so far be rolled back. */
  onRollback(undo: () => void): void {
    this.#undoers.push(undo);
  }

  /** When it cannot commit, it rolls back and throws. */
  async commit(): Promise<void> {
    let mayBeStored = false;
    try {
      if (this.#cursors) await this.#cursors.cutOffAll();
      this.check();
      mayBeStored = this.#hasWritten;
      if (this.hasBegun) await this.#control('commit');
    } catch (error) {
      if (error instanceof DatabaseError && error.outcomeUnknown) this.#forgetUndoers();
      await this.rollback();
      throw error;
    } finally {
      const published = mayBeStored ? this.#engine.caches.publishWrite(this.writtenTags) : undefined;
      if (published) await published;
    }
  }

  /** Never throws: a connection that cannot roll back is cut, which rolls back too. */
  async rollback(): Promise<void> {
    if (this.#cursors) await this.#cursors.cutOffAll();
    this.#undoFrom(0);
    const connection = this.#connection;
    if (!connection) return;
    if (!connection.broken)
      await cutIfSilent(connection, this.#limitMs, connection.control('rollback')).catch(() => connection.destroy());
    this.#lease.releaseIfLost();
  }

  async setSavepoint(): Promise<Savepoint> {
    this.check();
    const name = `tybatis_${++this.#savepoints}`;
    await this.#control(`savepoint ${name}`);
    return { name, undoersBefore: this.#undoers.length };
  }

  async releaseSavepoint({ name }: Savepoint): Promise<void> {
    this.check();
    await this.#control(`release savepoint ${name}`);
  }

  /** PostgreSQL only. Throws what COMMIT would for a deferred constraint, and leaves those deferred. */
  async checkDeferredConstraints(): Promise<void> {
    const savepoint = await this.setSavepoint();
    const connection = await this.connect();
    try {
      await connection.control('set constraints all immediate');
    } catch (cause) {
      throw controlFailure(cause, this.#engine.driver, 'commit');
    } finally {
      await this.rollbackTo(savepoint);
    }
  }

  /** Takes back the work since the savepoint, and with it any failure that is not beyond repair. Never throws. */
  async rollbackTo(savepoint: Savepoint): Promise<void> {
    if (this.state === 'gone') return;
    this.#undoFrom(savepoint.undoersBefore);
    this.#failure = undefined;
    try {
      await this.#control(`rollback to savepoint ${savepoint.name}`);
      await this.releaseSavepoint(savepoint);
    } catch {
      // The transaction is now marked as gone, and the error that led here is still the one to report.
    }
  }

  async #control(sql: string): Promise<void> {
    const connection = this.connectNow() ?? (await this.connect());
    try {
      await cutIfSilent(connection, this.#limitMs, connection.control(sql));
    } catch (cause) {
      const error = controlFailure(cause, this.#engine.driver, sql);
      this.fail('gone', error);
      this.#lease.discardIfLost();
      throw error;
    }
  }

  #undoFrom(position: number): void {
    for (const undo of this.#undoers.splice(position).reverse()) undo();
  }

  #forgetUndoers(): void {
    this.#undoers.length = 0;
  }
}
