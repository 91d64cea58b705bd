import type { Call } from '../bind/call';
import { factoryClosed } from '../engine/activity';
import { TybatisError } from '../support/errors';
import type { Channel } from './channel';
import type { TransactionOptions } from './options';
import { limitsOf, waitWithin } from './time-limits';

/** How a test's transaction, which is always rolled back, passes for no transaction at all. */
export interface Pretence {
  /** How long a call may wait behind a transaction of the service's, which may in turn be waiting for that call. */
  readonly waitLimitMs: number;
  aroundTurn<T>(work: () => Promise<T>): Promise<T>;
  aroundTransaction<T>(options: TransactionOptions, work: () => Promise<T>): Promise<T>;
}

export interface ScopeProps {
  /** Its calls run in a transaction that outlasts them. */
  readonly transactional?: boolean;
  /** The scope of which it takes up one turn, as a savepoint does of its transaction's. */
  readonly outer?: Scope;
  readonly pretence?: Pretence;
}

/** A call's place in the queue. */
interface Turn {
  readonly started: Promise<void>;
  start(): void;
}

/** The right to use a channel, for as long as a session, transaction or savepoint lasts. Calls take turns in it. */
export class Scope {
  readonly channel: Channel;
  readonly transactional: boolean;
  readonly pretence: Pretence | undefined;
  readonly #outer: Scope | undefined;
  /** A `closed` session lets the calls that are already waiting run. An `ended` transaction does not. */
  #state: 'open' | 'closed' | 'ended' = 'open';
  /** Calls and inner transactions that have not finished. */
  #unfinished = 0;
  /** Savepoints that hold the turn or are waiting for it. */
  #savepoints = 0;
  #turnTaken = false;
  #waiting: Turn[] | undefined;

  constructor(channel: Channel, props?: ScopeProps) {
    this.channel = channel;
    this.transactional = props?.transactional ?? false;
    this.#outer = props?.outer;
    this.pretence = props?.pretence;
  }

  /** The scope of the rolled-back test that this one is, or is inside. */
  get sandbox(): Scope | undefined {
    return this.pretence ? this : this.#outer?.sandbox;
  }

  get isOpen(): boolean {
    return this.#state === 'open';
  }

  get isIdle(): boolean {
    return this.#unfinished === 0;
  }

  /** This scope while it is open, and then the nearest open one around it. */
  get nearestOpen(): Scope | undefined {
    return this.isOpen ? this : this.#outer?.nearestOpen;
  }

  /** Its session is closing. */
  close(): void {
    this.#state = 'closed';
  }

  /** The function of its transaction or savepoint has returned. */
  end(): void {
    this.#state = 'ended';
  }

  /** Throws when no call may start. */
  check(): void {
    switch (this.#state) {
      case 'open':
        if (this.channel.engine.activity.state === 'closed') throw factoryClosed();
        return;
      case 'closed':
        throw new TybatisError('CLOSED', 'The session is closed.');
      case 'ended':
        throw new TybatisError(
          'TRANSACTION_ENDED',
          'This call belongs to a transaction that has already ended. Is an await missing? Background work belongs in factory.outsideTransaction().',
        );
    }
  }

  /** Runs `work` in its turn. The limits of `call` may end the wait for that. */
  async run<T>(work: () => Promise<T>, call?: Call): Promise<T> {
    const turn = this.#takeTurn();
    if (turn) await (call ? this.#waitFor(turn, call) : turn.started);
    try {
      if (this.#state === 'ended') this.check();
      return await (this.pretence ? this.pretence.aroundTurn(work) : work());
    } finally {
      this.#passTurn();
    }
  }

  /** A savepoint takes one turn for all of its function, which may wait for anything. */
  async runSavepoint<T>(work: () => Promise<T>): Promise<T> {
    this.#savepoints++;
    try {
      return await this.run(work);
    } finally {
      this.#savepoints--;
    }
  }

  /** Runs `work` in its turn even if the scope has ended by then. */
  async cleanUp<T>(work: () => T | Promise<T>): Promise<T> {
    const turn = this.#takeTurn();
    try {
      if (turn) await turn.started;
      return await work();
    } finally {
      this.#passTurn();
    }
  }

  /** Counts `work` as unfinished without taking a turn, since the calls inside it take their own. */
  async track<T>(work: () => Promise<T>): Promise<T> {
    this.#unfinished++;
    try {
      return await work();
    } finally {
      this.#unfinished--;
    }
  }

  /** Gives a turn only when the call has to wait for it. */
  #takeTurn(): Turn | undefined {
    this.#unfinished++;
    this.channel.engine.activity.workStarted();
    if (!this.#turnTaken) {
      this.#turnTaken = true;
      return undefined;
    }
    let start = (): void => {};
    const started = new Promise<void>((resolve) => (start = resolve));
    const turn = { started, start };
    (this.#waiting ??= []).push(turn);
    return turn;
  }

  /** A time limit does not count the wait behind other calls, which have limits of their own. */
  async #waitFor(turn: Turn, call: Call): Promise<void> {
    const limits = limitsOf(call);
    const { signal } = limits;
    const timeoutMs = this.#savepoints > 0 ? limits.timeoutMs || this.pretence?.waitLimitMs : undefined;
    if (!signal && !timeoutMs) return await turn.started;
    try {
      await waitWithin({ signal, timeoutMs }, { call, what: 'its turn in the transaction or session' }, turn.started);
    } catch (error) {
      const place = this.#waiting?.indexOf(turn) ?? -1;
      if (place === -1) {
        // Its turn came just then.
        this.#passTurn();
      } else {
        this.#waiting?.splice(place, 1);
        this.#finished();
      }
      throw error;
    }
  }

  #finished(): void {
    this.#unfinished--;
    this.channel.engine.activity.workFinished();
  }

  #passTurn(): void {
    this.#finished();
    if (!this.#outer) this.channel.releaseIfUnneeded();
    const next = this.#waiting?.shift();
    if (next) next.start();
    else this.#turnTaken = false;
  }
}
