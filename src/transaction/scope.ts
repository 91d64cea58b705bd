import { AsyncLocalStorage } from 'node:async_hooks';
import type { Engine } from '../engine/engine';
import { TybatisError } from '../support/errors';
import type { Channel } from './channel';

/** The transactions that the running code is inside, innermost first. There is one chain for all factories. */
export interface Surrounding {
  readonly engine: Engine;
  /** None where code has stepped outside on purpose. */
  readonly scope: Scope | undefined;
  readonly outer: Surrounding | undefined;
}

export const surroundings = new AsyncLocalStorage<Surrounding>();

export function surroundingScope(engine: Engine): Scope | undefined {
  let link = surroundings.getStore();
  while (link && link.engine !== engine) link = link.outer;
  return link?.scope;
}

export function within<T>(engine: Engine, scope: Scope | undefined, work: () => T): T {
  return surroundings.run({ engine, scope, outer: surroundings.getStore() }, work);
}

/** A right to use a channel, for as long as a session, transaction or savepoint lasts. Calls take turns in it. */
export class Scope {
  /** `closed` lets the calls that are already waiting run, and `ended` does not. */
  state: 'open' | 'closed' | 'ended' = 'open';
  /** Calls and inner transactions that have not finished. */
  unfinished = 0;
  private busy = false;
  private waiting: (() => void)[] | undefined;

  /** An inner scope runs within one turn of its `outer` scope. */
  constructor(
    readonly channel: Channel,
    /** Its calls run in a transaction that outlasts them. */
    readonly transactional = false,
    readonly outer?: Scope,
  ) {}

  check(): void {
    if (this.state === 'open' && this.channel.engine.state !== 'closed') return;
    if (this.state !== 'ended')
      throw new TybatisError('CLOSED', `The ${this.state === 'closed' ? 'session' : 'factory'} is closed.`);
    const advice = 'Is an await missing? Background work belongs in factory.outsideTransaction().';
    throw new TybatisError('TRANSACTION_ENDED', `This call belongs to a transaction that has already ended. ${advice}`);
  }

  /** Gives a promise when the call has to wait. Every `enter` is followed by a `leave`. */
  enter(): Promise<void> | undefined {
    this.unfinished++;
    this.channel.engine.running++;
    if (this.busy) return new Promise((resolve) => (this.waiting ??= []).push(resolve));
    this.busy = true;
    return undefined;
  }

  leave(): void {
    this.unfinished--;
    this.channel.engine.running--;
    if (!this.outer) this.channel.rest();
    const next = this.waiting?.shift();
    if (next) next();
    else this.busy = false;
  }

  /** Runs `work` in its turn. `evenIfEnded` is for ending the transaction itself. */
  async run<T>(work: (channel: Channel) => Promise<T>, evenIfEnded = false): Promise<T> {
    const turn = this.enter();
    try {
      if (turn) await turn;
      if (this.state === 'ended' && !evenIfEnded) this.check();
      return await work(this.channel);
    } finally {
      this.leave();
    }
  }
}
