import type { SessionCache } from '../cache/session-cache';
import type { Connection, TransactionMode } from '../driver/driver';
import type { Engine } from '../engine/engine';
import type { SqlText } from '../sql/sql-text';
import { type CallSite, Lease } from './lease';
import { OpenCursors } from './open-cursors';
import { SessionState } from './session-state';
import { type ConnectOptions, Transaction } from './transaction';

/** One caller's way to the database: a lease on a connection, and at most one transaction on that. */
export class Channel {
  readonly engine: Engine;
  readonly lease: Lease;
  /** It serves a session or a transaction's function. Otherwise it serves one call, and keeps nothing afterwards. */
  readonly outlivesCalls: boolean;
  /** Throws for SQL that must not be sent here. */
  readonly vet: ((text: SqlText) => void) | undefined;
  #transaction: Transaction | undefined;
  #cache: SessionCache | undefined;
  #cursors: OpenCursors | undefined;
  #state: SessionState | undefined;
  #staysOnPrimary = false;
  #expectsSeveralStatements = false;

  /** `openedAt` is left out for a single call on the factory. */
  constructor(engine: Engine, openedAt?: CallSite, vet?: (text: SqlText) => void) {
    this.vet = vet;
    this.engine = engine;
    this.lease = new Lease(engine, openedAt);
    this.outlivesCalls = openedAt !== undefined;
  }

  get transaction(): Transaction | undefined {
    return this.#transaction;
  }

  /** Whether a mapper's own BEGIN has opened a transaction that we did not. */
  get hasForeignTransaction(): boolean {
    return !this.#transaction && this.lease.inTransaction;
  }

  get state(): SessionState {
    return (this.#state ??= new SessionState());
  }

  /** After a write it reads from the primary, so that it sees what it wrote. A replica also lacks its settings. */
  get mayUseReplica(): boolean {
    return !this.#transaction && !this.#staysOnPrimary && !this.#state?.mayChangeRows;
  }

  stayOnPrimary(): void {
    this.#staysOnPrimary = true;
  }

  /** Whether it keeps the connection of its next statement for later ones, which would otherwise each wait anew. */
  get keepsConnection(): boolean {
    return this.outlivesCalls || this.#expectsSeveralStatements;
  }

  expectSeveralStatements(): void {
    this.#expectsSeveralStatements = true;
  }

  /** A write was refused, as it is by a server that a failover has made a replica. */
  metReadOnlyServer(): void {
    if (this.#transaction?.mode.readOnly || this.hasForeignTransaction) return;
    this.engine.pool.replaceAll();
    if (!this.#transaction && !this.#state?.needsItsConnection) this.lease.release();
  }

  get cache(): SessionCache | undefined {
    if (!this.outlivesCalls) return undefined;
    return (this.#cache ??= this.engine.caches.newSessionCache());
  }

  /** A cursor that opens now ends with the transaction if there is one, and otherwise with the session. */
  get cursors(): OpenCursors {
    return this.#transaction?.cursors ?? (this.#cursors ??= new OpenCursors());
  }

  clearCache(): void {
    this.#cache = undefined;
  }

  recordWrite(): void {
    this.stayOnPrimary();
    this.clearCache();
  }

  /** The connection for the next statement, when it can be had without waiting. */
  connectNow(): Connection | undefined {
    return this.#transaction ? this.#transaction.connectNow() : this.lease.acquireNow();
  }

  /** The connection for the next statement. */
  connect(options: ConnectOptions): Promise<Connection> {
    return this.#transaction ? this.#transaction.connect(options) : this.lease.acquire(options.stop);
  }

  openTransaction(mode: TransactionMode): Transaction {
    return (this.#transaction = new Transaction(this.engine, this.lease, mode));
  }

  /** Ends the transaction, if there is one. When that cannot commit, it rolls back and throws. */
  async commit(): Promise<void> {
    try {
      await this.#transaction?.commit();
    } finally {
      this.#leaveTransaction();
    }
  }

  /** Ends the transaction, if there is one. Never throws. */
  async rollback(): Promise<void> {
    await this.#transaction?.rollback();
    this.#leaveTransaction();
  }

  #leaveTransaction(): void {
    this.#transaction = undefined;
    this.#state?.transactionEnded();
    this.clearCache();
  }

  /** Runs `work` in a transaction of its own, or in the current one, which cannot commit if `work` fails halfway. */
  async atomically<T>(work: () => Promise<T>, mode: TransactionMode = {}): Promise<T> {
    const outer = this.#transaction;
    if (outer) return await asPartOf(outer, work);
    this.openTransaction(mode);
    try {
      const result = await work();
      await this.commit();
      return result;
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  /** Called after each call. Only a session on a server, or a transaction that has begun, keeps its connection. */
  releaseIfUnneeded(): void {
    if (this.#transaction?.hasBegun) return;
    if (!this.outlivesCalls || this.engine.driver.singleConnection) this.lease.release();
  }

  /** Cuts off its cursors, rolls back what is pending, and gives the connection back. */
  async close(): Promise<void> {
    await this.#cursors?.cutOffAll();
    await this.rollback();
    this.lease.release();
  }
}

async function asPartOf<T>(transaction: Transaction, work: () => Promise<T>): Promise<T> {
  const storedBefore = transaction.storedWrites;
  try {
    return await work();
  } catch (error) {
    if (transaction.storedWrites > storedBefore) transaction.fail('doomed', error);
    throw error;
  }
}
