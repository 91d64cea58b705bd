import type { Connection } from '../driver/driver';
import type { Engine } from '../engine/engine';
import { DatabaseError } from '../support/errors';

/** Where a session or transaction was opened, for the warning of a missing `close()`. */
export interface CallSite {
  readonly stack?: string;
}

/** `lost` is a held connection that has died. */
export type LeaseState = 'empty' | 'held' | 'lost';

/** A hold on one connection of the primary's pool. It takes the connection at first use. */
export class Lease {
  readonly #engine: Engine;
  readonly #openedAt: CallSite | undefined;
  #connection: Connection | undefined;
  #leakTimer: NodeJS.Timeout | undefined;

  constructor(engine: Engine, openedAt: CallSite | undefined) {
    this.#engine = engine;
    this.#openedAt = openedAt;
  }

  get state(): LeaseState {
    if (!this.#connection) return 'empty';
    return this.#connection.broken ? 'lost' : 'held';
  }

  /** Whether the server says that a transaction is open on the held connection. */
  get inTransaction(): boolean {
    return this.#connection?.inTransaction === true;
  }

  /** Whether any statement, of any borrower, has left state on the held connection. */
  get isChanged(): boolean {
    return this.#connection !== undefined && this.#engine.pool.isChanged(this.#connection);
  }

  holds(connection: Connection): boolean {
    return this.#connection === connection;
  }

  /** The connection, when it can be had without waiting. */
  acquireNow(): Connection | undefined {
    if (!this.#connection) this.#hold(this.#engine.pool.takeIdle());
    return this.#connection?.broken ? undefined : this.#connection;
  }

  /**
   * The connection. A lost one is reported once, since the session's temporary tables and locks went with it, and the
   * next call takes another.
   */
  async acquire(stop?: AbortSignal): Promise<Connection> {
    if (this.state === 'lost') {
      this.discardIfLost();
      throw lostWhileIdle();
    }
    const ready = this.acquireNow();
    if (ready) return ready;
    const connection = await this.#engine.pool.acquire(stop);
    this.#hold(connection);
    return connection;
  }

  release(): void {
    const connection = this.handOver();
    if (!connection) return;
    if (!connection.broken && connection.inTransaction) {
      this.#engine.observer.warn(
        'A statement left a transaction open, and it was rolled back. Use factory.transaction() or openSession({ autoCommit: false }).',
      );
    }
    this.#engine.pool.release(connection);
  }

  releaseIfLost(): void {
    if (this.state === 'lost') this.release();
  }

  /** For a loss that we did not cause. The pool's idle connections are then likely dead too. */
  discardIfLost(): void {
    if (this.state !== 'lost') return;
    this.#engine.pool.discardIdle();
    this.release();
  }

  /** Lets go of the connection without giving it back to the pool. The caller has to do that, or call `takeBack`. */
  handOver(): Connection | undefined {
    const connection = this.#connection;
    this.#connection = undefined;
    if (this.#leakTimer) clearTimeout(this.#leakTimer);
    this.#leakTimer = undefined;
    return connection;
  }

  /** Holds a connection that was handed over, unless it has died or another has taken its place. */
  takeBack(connection: Connection): void {
    if (this.#connection || connection.broken) this.#engine.pool.release(connection);
    else this.#hold(connection);
  }

  /** Warns if the connection is still held after `pool.leakWarningMs`. */
  watchForLeak(): void {
    const openedAt = this.#openedAt;
    const { leakWarningMs } = this.#engine.pool.options;
    if (!openedAt || !leakWarningMs || this.#leakTimer) return;
    const warn = (): void => {
      const { activity, observer } = this.#engine;
      const frames = openedAt.stack?.replace(/^.*\n/, '');
      activity.noteLeak();
      observer.warn(
        frames === undefined
          ? `A transaction has held its connection for over ${leakWarningMs} ms. From now on, this warning says where one was opened.`
          : `A session has held its connection for over ${leakWarningMs} ms. Is a close() missing? It was opened at:\n${frames}`,
      );
    };
    this.#leakTimer = setTimeout(warn, leakWarningMs).unref();
  }

  #hold(connection: Connection | undefined): void {
    this.#connection = connection;
    // SQLite's one connection is given back after each call, so only a transaction can keep it too long.
    if (connection && !this.#engine.driver.singleConnection) this.watchForLeak();
  }
}

export function lostWhileIdle(): DatabaseError {
  const message = "This session's connection was lost while it was idle. Nothing was sent.";
  return new DatabaseError('CONNECTION_LOST', message, {});
}
