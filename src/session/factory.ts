import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../engine/engine';
import { TybatisError } from '../support/errors';
import { checkOptions, flag, milliseconds } from '../support/options';
import { Channel } from '../transaction/channel';
import { ISOLATION, runTransaction } from '../transaction/run-transaction';
import { Scope, surroundingScope, within } from '../transaction/scope';
import { Transaction } from '../transaction/transaction';
import type { FactoryStats, SessionOptions, TransactionOptions } from './api';
import { Calls } from './calls';
import { callSite, OpenedSession, type TransactionSession } from './session';

const DRAIN_POLL_MS = 5;
/** While the factory closes, a session that stays idle this long counts as forgotten. */
const IDLE_SESSION_MS = 1000;
const NO_SITE = {};

/** For `@Transactional`, which is given no factory. */
export const openFactories = new Set<Factory>();

export class Factory extends Calls {
  #closing: Promise<void> | undefined;
  readonly #onClose: () => void;

  constructor(engine: Engine, onClose: () => void) {
    super(engine);
    this.#onClose = onClose;
    openFactories.add(this);
  }

  protected scope(): Scope {
    const around = surroundingScope(this.engine);
    if (!around) this.#checkOpen();
    around?.check();
    return around ?? new Scope(new Channel(this.engine));
  }

  #checkOpen(): void {
    if (this.engine.state !== 'open') throw new TybatisError('CLOSED', 'The factory is closed.');
  }

  #site(above: (...args: never[]) => unknown): { stack?: string } {
    return this.engine.pool.options.leakWarningMs ? callSite(above) : NO_SITE;
  }

  openSession(options?: SessionOptions): OpenedSession {
    this.#checkOpen();
    checkOptions('session option', options, { autoCommit: flag, isolation: ISOLATION });
    const { autoCommit = true, isolation } = options ?? {};
    if (isolation && autoCommit) throw new TybatisError('INVALID_OPTION', '"isolation" needs autoCommit: false.');
    const channel = new Channel(this.engine, this.#site(Factory.prototype.openSession));
    if (!autoCommit) channel.transaction = new Transaction({ isolation });
    return new OpenedSession(new Scope(channel, !autoCommit));
  }

  transaction<T>(work: (session: TransactionSession) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T> {
    return runTransaction(this.engine, work, options, this.#site(Factory.prototype.transaction));
  }

  outsideTransaction<T>(work: () => T): T {
    return within(this.engine, undefined, work);
  }

  poolStats(): FactoryStats {
    const { pool, replicas } = this.engine;
    return {
      ...pool.stats(),
      replicas: replicas?.pools.map((replica) => ({ ...replica.stats(), up: replicas.isUp(replica) })) ?? [],
    };
  }

  async close(options?: { timeoutMs?: number }): Promise<void> {
    checkOptions('close option', options, { timeoutMs: milliseconds(0) });
    await (this.#closing ??= this.#drainAndClose(options?.timeoutMs ?? 10_000));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #drainAndClose(timeoutMs: number): Promise<void> {
    const { engine } = this;
    engine.state = 'closing';
    openFactories.delete(this);
    this.#onClose();
    const started = performance.now();
    for (let busyAt = started, now = started; now - started < timeoutMs; now = performance.now()) {
      if (engine.running > 0) busyAt = now;
      else if (engine.sessions.size === 0 || now - busyAt > IDLE_SESSION_MS) break;
      await sleep(DRAIN_POLL_MS);
    }
    const cutOff = engine.running > 0;
    if (cutOff)
      engine.observer.warn(
        `The factory closed after ${timeoutMs} ms with work still running. Its connections were cut, which rolls back their transactions.`,
      );
    engine.state = 'closed';
    const sessions = Promise.all([...engine.sessions].map((session) => session.close()));
    if (!cutOff) await sessions;
    await Promise.all([engine.pool.close(), engine.replicas?.close()]);
    await engine.caches?.backend.close();
  }
}
