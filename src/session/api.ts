import type { Isolation } from '../driver/driver';
import type { PoolStats } from '../driver/pool';
import type { TransactionOptions } from '../transaction/options';
import type { Queries } from './queries';

/**
 * Runs calls on one pooled connection, which it holds from its first call until it is closed. Calls that overlap run in
 * the order in which they were made.
 */
export interface Session extends Queries, AsyncDisposable {
  /**
   * Commits the writes since the last commit or rollback. The session stays open.
   *
   * @throws `TRANSACTION_ABORTED` if an earlier failure keeps the transaction from committing.
   * @throws `COMMIT_UNKNOWN` if the connection broke during the commit.
   * @throws `INVALID_CALL` on the session of `factory.transaction`, which ends by itself.
   */
  commit(): Promise<void>;
  /**
   * Undoes the writes since the last commit or rollback. The session stays open.
   *
   * @throws `INVALID_CALL` unless the session was opened with `autoCommit: false`.
   */
  rollback(): Promise<void>;
  /** Empties this session's own cache of results. Namespace caches are left as they are. */
  clearCache(): void;
  /**
   * Gives the connection back to the pool. It rolls back uncommitted writes, and warns of them.
   *
   * @throws `INVALID_CALL` on the session of `factory.transaction`, which ends by itself.
   */
  close(): Promise<void>;
}

/** The options of `factory.openSession`. */
export interface SessionOptions {
  /**
   * Whether each statement commits by itself. With `false`, writes wait for `commit()`.
   * @defaultValue `true`
   */
  autoCommit?: boolean;
  /**
   * The isolation level of the session's transactions. It needs `autoCommit: false`.
   * @defaultValue The database's own level.
   */
  isolation?: Isolation;
}

/** The state of the primary's pool, and of each replica's. */
export interface FactoryStats extends PoolStats {
  /** The pool of each read replica, in the order of the `replicas` option. */
  replicas: (PoolStats & {
    /** Whether the replica is taking reads. A dead one is left out until it answers again. */
    up: boolean;
  })[];
}

/**
 * The mappers and connection pool of one database. A call on it borrows a connection, or joins the transaction that it
 * is made inside.
 */
export interface SessionFactory extends Queries, AsyncDisposable {
  /**
   * Opens a session, whose calls all use one connection. Close it when done. It never joins a transaction around it.
   *
   * @throws `INVALID_OPTION` if `isolation` is given without `autoCommit: false`.
   * @throws `CLOSED` if the factory is closed.
   * @example
   * ```ts
   * await using session = factory.openSession({ autoCommit: false });
   * await session.insert('fruits.add', { name: 'Fig', price: 120 });
   * await session.commit();
   * ```
   */
  openSession(options?: SessionOptions): Session;
  /**
   * Runs `work` in a transaction, which commits when it returns and rolls back when it throws. Calls on the factory and
   * its mappers inside `work` join the transaction.
   *
   * @throws `DEADLOCK` or `SERIALIZATION_FAILURE` if it conflicts with another and no `retries` are left.
   * @throws `TRANSACTION_ABORTED` if `work` caught a failure after which the transaction cannot commit.
   * @throws `TRANSACTION_ENDED` if `work` returned while its calls were still running.
   * @throws `COMMIT_UNKNOWN` if the connection broke during the commit.
   * @example
   * ```ts
   * await factory.transaction(async () => {
   *   await factory.update('accounts.withdraw', { id: 1, amount: 50 });
   *   await factory.update('accounts.deposit', { id: 2, amount: 50 });
   * });
   * ```
   */
  transaction<T>(work: (session: Session) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T>;
  /** Runs `work` outside the surrounding transaction, for background work that may outlive it. */
  outsideTransaction<T>(work: () => T): T;
  /** Tells how many connections are open, idle and in use, and how many calls wait for one. */
  poolStats(): FactoryStats;
  /** Refuses new work, lets running work finish for up to `timeoutMs`, and closes every connection. */
  close(options?: {
    /**
     * How many milliseconds running work has to finish. After that its connections are cut, which rolls it back.
     * @defaultValue `10_000`
     */
    timeoutMs?: number;
  }): Promise<void>;
}
