import { DatabaseError, messageOf, TybatisError } from '../support/errors';
import { describeTarget } from './address';
import type { Connection, Driver } from './driver';
import { type PoolOptions, resolvePoolOptions } from './pool-options';

/** The state of one connection pool at a moment. */
export interface PoolStats {
  /** The most connections that may be open. */
  size: number;
  /** How many connections are open, whether idle or in use. */
  open: number;
  /** How many open connections are free. */
  idle: number;
  /** How many connections are held by a call, session or transaction. */
  inUse: number;
  /** How many calls are waiting for a connection. */
  waiting: number;
}

interface Waiter {
  readonly deadline: number;
  readonly ticket: unknown;
  resolve(connection: Connection): void;
  reject(error: unknown): void;
}

const OPEN_GRACE_MS = 50;
const CLOSE_GRACE_MS = 2000;

/** The connection life cycle, the same for every driver. */
export class Pool {
  readonly options: Required<PoolOptions>;
  private readonly idle: Connection[] = [];
  /** Not a Set, which builds a new table nearly each time that it is emptied. */
  private inUse: Connection[] = [];
  private readonly waiters: Waiter[] = [];
  private readonly unfinished = new Set<Promise<unknown>>();
  /** When each connection is to be closed, once it is free. */
  private readonly endsOfLife = new WeakMap<Connection, number>();
  /** Connections on which a statement has left state that may change what selects give. */
  private readonly changed = new Set<Connection>();
  private connecting = 0;
  /** The fewest idle connections since the last sweep: that many were not needed. */
  private unneeded = 0;
  private expiry: NodeJS.Timeout | undefined;
  private sweeper: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    readonly driver: Driver,
    options: PoolOptions | undefined,
  ) {
    this.options = resolvePoolOptions(options, driver);
  }

  /** Whether `acquire` would give a connection without waiting for another caller to release one. */
  get hasSpare(): boolean {
    return this.inUse.length + this.waiters.length < this.options.size;
  }

  get hasChangedConnections(): boolean {
    this.forgetClosed();
    return this.changed.size > 0;
  }

  isChanged(connection: Connection): boolean {
    return this.changed.has(connection);
  }

  markChanged(connection: Connection): void {
    this.forgetClosed();
    this.changed.add(connection);
  }

  private forgetClosed(): void {
    for (const connection of this.changed) if (connection.broken) this.changed.delete(connection);
  }

  /** After a failover, the other connections lead to the same old server. Each goes as soon as it is free. */
  replaceAll(): void {
    for (const connection of this.inUse) this.replaceWhenFree(connection);
    for (const connection of this.idle.splice(0)) connection.destroy();
  }

  replaceWhenFree(connection: Connection): void {
    this.endsOfLife.set(connection, 0);
  }

  stats(): PoolStats {
    const idle = this.idle.filter(({ broken }) => !broken).length;
    return {
      size: this.options.size,
      open: idle + this.inUse.length,
      idle,
      inUse: this.inUse.length,
      waiting: this.waiters.length,
    };
  }

  takeIdle(): Connection | undefined {
    for (let connection = this.idle.pop(); connection; connection = this.idle.pop()) {
      if (this.idle.length < this.unneeded) this.unneeded = this.idle.length;
      if (connection.broken) {
        connection.destroy();
      } else if (this.isPastItsLife(connection)) {
        this.retire(connection);
      } else {
        this.inUse.push(connection);
        return connection;
      }
    }
    return undefined;
  }

  private isPastItsLife(connection: Connection): boolean {
    const end = this.endsOfLife.get(connection);
    return end !== undefined && end <= performance.now();
  }

  /** An aborted `signal` gives up the place in the queue, and rejects with its reason. `ticket` is for `withdrawWhile`. */
  acquire(signal?: AbortSignal, ticket?: unknown): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const idle = this.takeIdle();
      if (idle) return resolve(idle);
      if (this.closed) throw new TybatisError('CLOSED', 'The factory is closed.');
      const { size, maxQueue, acquireTimeoutMs } = this.options;
      if (this.inUse.length + this.waiters.length >= size + maxQueue) {
        throw new TybatisError(
          'POOL_QUEUE_FULL',
          `All ${size} connections are in use and ${maxQueue} calls are waiting, which is pool.maxQueue.`,
        );
      }
      const waiter: Waiter = { deadline: performance.now() + acquireTimeoutMs, ticket, resolve, reject };
      if (signal) this.leaveOnAbort(waiter, signal);
      this.waiters.push(waiter);
      // One timer serves the whole queue, since its deadlines come in order.
      (this.expiry ??= setTimeout(this.expire, acquireTimeoutMs)).ref();
      this.grow();
    });
  }

  /** For a withdrawn waiter that came at `since`. It gets its old place and deadline, even in a full queue. */
  acquireAgain(since: number, signal: AbortSignal): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const idle = this.takeIdle();
      if (idle) return resolve(idle);
      if (this.closed) throw new TybatisError('CLOSED', 'The factory is closed.');
      const waiter: Waiter = { deadline: since + this.options.acquireTimeoutMs, ticket: undefined, resolve, reject };
      this.leaveOnAbort(waiter, signal);
      const later = this.waiters.findIndex(({ deadline }) => deadline > waiter.deadline);
      this.waiters.splice(later === -1 ? this.waiters.length : later, 0, waiter);
      clearTimeout(this.expiry);
      this.expiry = setTimeout(this.expire, Math.max(0, this.waiters[0].deadline - performance.now()));
      this.grow();
    });
  }

  private leaveOnAbort(waiter: Waiter, signal: AbortSignal): void {
    signal.addEventListener('abort', () => {
      if (this.waiters.includes(waiter)) this.waiters.splice(this.waiters.indexOf(waiter), 1);
      if (this.waiters.length === 0) this.expiry?.unref();
      waiter.reject(signal.reason);
    });
  }

  /** Takes the first waiters out of the queue, and gives their tickets. Their `acquire` never settles. */
  withdrawWhile<T>(fits: (ticket: unknown) => ticket is T, most: number): T[] {
    const tickets: T[] = [];
    while (tickets.length < most) {
      const ticket = this.waiters[0]?.ticket;
      if (!fits(ticket)) break;
      tickets.push(ticket);
      this.nextWaiter();
    }
    return tickets;
  }

  /** A connection with an open transaction never reaches the next borrower. */
  release(connection: Connection): void {
    const place = this.inUse.indexOf(connection);
    if (place === -1) return;
    const isCondemned = this.endsOfLife.get(connection) === 0;
    if (connection.broken || connection.inTransaction || isCondemned) connection.destroy();
    else if (this.isPastItsLife(connection)) this.retire(connection);
    const waiter = connection.broken ? undefined : this.nextWaiter();
    if (waiter) return waiter.resolve(connection);
    this.inUse[place] = this.inUse[this.inUse.length - 1];
    this.inUse.pop();
    if (connection.broken) return this.grow();
    if (this.closed) return this.retire(connection);
    this.idle.push(connection);
    if (!this.driver.singleConnection) this.sweeper ??= setTimeout(this.sweep, this.options.idleTimeoutMs).unref();
  }

  /** When one connection is lost, the idle ones are likely dead too, and may not know it yet. */
  discardIdle(): void {
    if (!this.driver.singleConnection) for (const connection of this.idle.splice(0)) this.retire(connection);
  }

  /** Closes every connection. Those still in use are cut off. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.expiry);
    clearTimeout(this.sweeper);
    for (const waiter of this.waiters.splice(0)) waiter.reject(new TybatisError('CLOSED', 'The factory is closed.'));
    for (const connection of this.inUse) connection.destroy();
    for (const connection of [...this.idle.splice(0), ...this.inUse]) this.retire(connection);
    this.inUse = [];
    while (this.unfinished.size > 0) await Promise.all(this.unfinished);
  }

  private nextWaiter(): Waiter | undefined {
    if (this.waiters.length === 1) this.expiry?.unref();
    return this.waiters.shift();
  }

  private grow(): void {
    while (this.connecting < this.waiters.length && this.connecting + this.inUse.length < this.options.size) {
      this.connecting++;
      const connected = (connection: Connection): void => {
        this.connecting--;
        this.inUse.push(connection);
        this.release(connection);
        // Its life starts after that, so that it serves at least the call that is waiting for it.
        const { maxLifetimeMs } = this.options;
        if (maxLifetimeMs && !this.endsOfLife.has(connection))
          this.endsOfLife.set(connection, performance.now() + maxLifetimeMs * (1 - Math.random() / 10));
      };
      const failed = (cause: unknown): void => {
        this.connecting--;
        const message = `Cannot connect to ${describeTarget(this.driver.target)}: ${messageOf(cause)}`;
        this.nextWaiter()?.reject(
          cause instanceof TybatisError ? cause : new DatabaseError('CONNECTION_FAILED', message, { cause }),
        );
        this.grow();
      };
      this.track(this.open().then(connected, failed));
    }
  }

  /** It gives up after `acquireTimeoutMs`, so that a server that has gone silent does not keep a place in the pool. */
  private async open(): Promise<Connection> {
    const { acquireTimeoutMs } = this.options;
    let timer: NodeJS.Timeout | undefined;
    const opening = this.driver.connect();
    const overdue = new Promise<never>((_, reject) => {
      // Just after the waiting call's own limit, whose error says more.
      const delay = Math.min(acquireTimeoutMs + OPEN_GRACE_MS, 2 ** 31 - 1);
      timer = setTimeout(() => reject(new Error(`there was no answer within ${acquireTimeoutMs} ms`)), delay).unref();
    });
    try {
      return await Promise.race([opening.then((connection) => this.setUp(connection)), overdue]);
    } catch (error) {
      // A connection that comes late, or is still being set up, is not wanted.
      opening.then(
        (connection) => this.discard(connection),
        () => {},
      );
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private async setUp(connection: Connection): Promise<Connection> {
    for (const sql of [this.options.setupSql].flat()) {
      await connection.control(sql).catch((cause: unknown) => {
        throw new Error(`pool.setupSql failed: ${messageOf(cause)}`, { cause });
      });
      // The pool would drop such a connection at once, and open the next.
      if (connection.inTransaction)
        throw new Error('pool.setupSql must not begin a transaction or turn autocommit off');
    }
    return connection;
  }

  private discard(connection: Connection): void {
    connection.destroy();
    if (!connection.broken) this.retire(connection);
  }

  private retire(connection: Connection): void {
    let timer: NodeJS.Timeout;
    const overdue = new Promise((_, reject) => (timer = setTimeout(reject, CLOSE_GRACE_MS)));
    this.track(
      Promise.race([connection.close(), overdue])
        .catch(() => connection.destroy())
        .finally(() => clearTimeout(timer)),
    );
  }

  private track(work: Promise<unknown>): void {
    const tracked: Promise<unknown> = work.finally(() => this.unfinished.delete(tracked));
    this.unfinished.add(tracked);
  }

  private readonly expire = (): void => {
    const { size, acquireTimeoutMs } = this.options;
    const now = performance.now();
    const why = this.driver.singleConnection
      ? "A transaction holds SQLite's one connection. Is this call waiting for it while the transaction waits for this call?"
      : `${this.inUse.length} of ${size} are in use. Close every session, or raise pool.size.`;
    while (this.waiters.length > 0 && this.waiters[0].deadline <= now) {
      this.waiters
        .shift()
        ?.reject(new TybatisError('POOL_TIMEOUT', `No connection became free within ${acquireTimeoutMs} ms. ${why}`));
    }
    this.expiry = this.waiters.length > 0 ? setTimeout(this.expire, this.waiters[0].deadline - now) : undefined;
  };

  private readonly sweep = (): void => {
    for (const connection of this.idle.splice(0, this.unneeded)) this.retire(connection);
    this.unneeded = this.idle.length;
    this.sweeper = this.idle.length > 0 ? setTimeout(this.sweep, this.options.idleTimeoutMs).unref() : undefined;
  };
}
