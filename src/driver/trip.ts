import type { SqlText } from '../sql/sql-text';
import type { Connection } from './driver';
import type { Pool } from './pool';

// When all connections are busy, quick reads that wait next to each other take the next free one together. They go in
// one write, and the server still runs each by itself.

const QUICK_MS = 5;
const MOST_READS = 10;
/** After this, the reads behind a slow one stop waiting for it. */
const PATIENCE_MS = QUICK_MS * MOST_READS;

const quickTexts = new WeakSet<SqlText>();

/** Records how long a read took alone. */
export function notePace(text: SqlText, tookMs: number): void {
  if (tookMs < QUICK_MS) quickTexts.add(text);
  else quickTexts.delete(text);
}

class WaitingRead {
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

/** Several reads on one connection, which goes back to the pool after the last answer. */
export class Trip {
  readonly #pool: Pool;
  readonly #connection: Connection;
  readonly #reads: readonly WaitingRead[];
  readonly #timer: NodeJS.Timeout;
  /** For each read, what ends its wait with no answer. */
  readonly #exits: ((nothing: undefined) => void)[] = [];
  #answered = 0;

  constructor(pool: Pool, connection: Connection, reads: readonly WaitingRead[]) {
    this.#pool = pool;
    this.#connection = connection;
    this.#reads = reads;
    this.#timer = setTimeout(() => this.#losePatience(), PATIENCE_MS);
  }

  /** `undefined` means that the read is stuck behind another, and has to be sent again. */
  carry<T>(send: (connection: Connection) => Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      this.#exits.push(resolve);
      this.#sendOne(send).then(resolve, reject);
    });
  }

  async #sendOne<T>(send: (connection: Connection) => Promise<T>): Promise<T> {
    try {
      return await send(this.#connection);
    } finally {
      if (++this.#answered === this.#reads.length) this.#end();
    }
  }

  #end(): void {
    clearTimeout(this.#timer);
    if (this.#connection.broken) this.#pool.discardIdle();
    this.#pool.release(this.#connection);
  }

  /** The first one without an answer is running, so it goes on waiting. */
  #losePatience(): void {
    quickTexts.delete(this.#reads[this.#answered].text);
    for (const exit of this.#exits.slice(this.#answered + 1)) exit(undefined);
  }
}
