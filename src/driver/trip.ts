import type { SqlText } from '../sql/sql-text';
import type { Connection, Outcome } from './driver';
import type { Pool } from './pool';

// When all connections are busy, quick reads that wait next to each other take the next free one together. They go in
// one write, and the server still runs each by itself.

const QUICK_MS = 5;
const MOST_READS = 10;
/** After this, the reads behind a slow one also wait for another connection. */
const PATIENCE_MS = QUICK_MS * MOST_READS;

const quickTexts = new WeakSet<SqlText>();

/** Records how long a read took alone. */
export function notePace(text: SqlText, tookMs: number): void {
  if (tookMs < QUICK_MS) quickTexts.add(text);
  else quickTexts.delete(text);
}

class WaitingRead {
  readonly since = performance.now();

  constructor(
    readonly text: SqlText,
    readonly start: (turn: Connection | Trip) => void,
  ) {}
}

/** Waits in the pool's queue. The caller has to release a connection, or to call `carry` of a trip at once. */
export function connectionOrTrip(pool: Pool, text: SqlText): Promise<Connection | Trip> {
  return new Promise((resolve, reject) => {
    const read = new WaitingRead(text, resolve);
    pool.acquire(undefined, read).then((connection) => depart(pool, connection, read), reject);
  });
}

function depart(pool: Pool, connection: Connection, first: WaitingRead): void {
  const fits = (ticket: unknown): ticket is WaitingRead =>
    ticket instanceof WaitingRead && quickTexts.has(ticket.text) && connection.mayPipeline?.(ticket.text) === true;
  const others = fits(first) && !pool.isChanged(connection) ? pool.withdrawWhile(fits, MOST_READS - 1) : [];
  if (others.length === 0) return first.start(connection);

  const reads = [first, ...others];
  const trip = new Trip(pool, connection, reads);
  connection.holdWrites?.();
  for (const read of reads) read.start(trip);
  // By then, each of them has sent its statement.
  void Promise.resolve().then(() => connection.flushWrites?.());
}

/** A read that has been sent on a trip. */
interface Rider {
  readonly read: WaitingRead;
  resolve(connection: Connection): void;
  reject(error: unknown): void;
  /** Set once it is stuck, and waits in the pool's queue as well. */
  otherWait: AbortController | undefined;
  isAnswered: boolean;
}

/** Several reads on one connection, which goes back to the pool after the last answer. */
export class Trip {
  readonly #pool: Pool;
  readonly #connection: Connection;
  readonly #reads: readonly WaitingRead[];
  readonly #timer: NodeJS.Timeout;
  readonly #riders: Rider[] = [];
  #answered = 0;

  constructor(pool: Pool, connection: Connection, reads: readonly WaitingRead[]) {
    this.#pool = pool;
    this.#connection = connection;
    this.#reads = reads;
    this.#timer = setTimeout(() => this.#losePatience(), PATIENCE_MS);
  }

  /**
   * Each read calls this once, in their order. One that is stuck behind another may get a connection before its
   * answer. It then has to be sent again there, and to release that.
   */
  carry(send: (connection: Connection) => Promise<Outcome>): Promise<Outcome | Connection> {
    return new Promise((resolve, reject) => {
      const read = this.#reads[this.#riders.length];
      const rider: Rider = { read, resolve, reject, otherWait: undefined, isAnswered: false };
      this.#riders.push(rider);
      this.#sendOne(rider, send).then(resolve, reject);
    });
  }

  async #sendOne(rider: Rider, send: (connection: Connection) => Promise<Outcome>): Promise<Outcome> {
    try {
      return await send(this.#connection);
    } finally {
      rider.isAnswered = true;
      rider.otherWait?.abort();
      if (++this.#answered === this.#reads.length) this.#end();
    }
  }

  #end(): void {
    clearTimeout(this.#timer);
    if (this.#connection.broken) this.#pool.discardIdle();
    this.#pool.release(this.#connection);
  }

  /** The slow one need not be the first: a read that takes a second request, as after an ALTER, goes to the back. */
  #losePatience(): void {
    const unanswered = this.#riders.filter(({ isAnswered }) => !isAnswered);
    const { runningSql } = this.#connection;
    const slow = unanswered.find(({ read }) => read.text.sql === runningSql) ?? unanswered[0];
    quickTexts.delete(slow.read.text);
    for (const rider of unanswered) if (rider !== slow && !rider.otherWait) this.#waitForAnother(rider);
    // The slow one may yet go to the back itself.
    if (unanswered.length > 1) this.#timer.refresh();
  }

  #waitForAnother(rider: Rider): void {
    rider.otherWait = new AbortController();
    this.#pool.acquireAgain(rider.read.since, rider.otherWait.signal).then(
      (connection) => (rider.isAnswered ? this.#pool.release(connection) : rider.resolve(connection)),
      (error: unknown) => {
        if (!rider.isAnswered) rider.reject(error);
      },
    );
  }
}
