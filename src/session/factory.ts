import { TybatisError } from '../support/errors';
import { checkOptions, flag, milliseconds } from '../support/options';
import { Channel } from '../transaction/channel';
import type { CallSite } from '../transaction/lease';
import { TRANSACTION_RULES, type TransactionOptions } from '../transaction/options';
import { runTransaction } from '../transaction/run-transaction';
import { Scope } from '../transaction/scope';
import { surroundingScope, within } from '../transaction/surroundings';
import type { FactoryStats, SessionOptions } from './api';
import { Caller, type Shared } from './caller';
import { OpenedSession } from './opened-session';
import { SandboxSession } from './sandbox-session';
import { TransactionSession } from './transaction-session';

const DEFAULT_CLOSE_TIMEOUT_MS = 10_000;
const UNKNOWN_SITE: CallSite = {};

/** For `@Transactional`, which is given no factory. */
export const openFactories = new Set<Factory>();

/** What `createSessionFactory` gives. `SessionFactory` is its public face. */
export class Factory extends Caller {
  readonly #shared: Shared;
  readonly #onClose: () => void;
  #closing: Promise<void> | undefined;

  constructor(shared: Shared, onClose: () => void) {
    super(shared);
    this.#shared = shared;
    this.#onClose = onClose;
    openFactories.add(this);
  }

  /** The transaction that the call is made inside, or else a scope for this one call. */
  protected scope(): Scope {
    const { engine } = this;
    const around = surroundingScope(engine);
    if (around) {
      around.check();
      return around;
    }
    engine.activity.checkOpen();
    return new Scope(new Channel(engine));
  }

  openSession(options?: SessionOptions): OpenedSession | SandboxSession {
    this.engine.activity.checkOpen();
    checkOptions('session option', options, { autoCommit: flag, isolation: TRANSACTION_RULES.isolation });
    const { autoCommit = true, isolation } = options ?? {};
    if (isolation && autoCommit) throw new TybatisError('INVALID_OPTION', '"isolation" needs autoCommit: false.');
    const sandbox = surroundingScope(this.engine)?.sandbox;
    if (sandbox) return new SandboxSession(this.#shared, { sandbox, autoCommit });
    const mode = autoCommit ? undefined : { isolation, endedByHand: true };
    return new OpenedSession(this.#shared, { mode, openedAt: this.#callerOf(Factory.prototype.openSession) });
  }

  async transaction<T>(
    work: (session: TransactionSession) => T | PromiseLike<T>,
    options: TransactionOptions = {},
  ): Promise<T> {
    checkOptions('transaction option', options, TRANSACTION_RULES);
    if (typeof work !== 'function') {
      throw new TybatisError('INVALID_CALL', 'transaction() takes a function, and then its options.');
    }
    return await runTransaction(this.engine, {
      work: (scope) => work(new TransactionSession(this.#shared, scope)),
      options,
      // A stack costs as much as a short statement, so it is only taken once a warning has lacked one.
      openedAt: this.engine.activity.hasSeenLeak ? this.#callerOf(Factory.prototype.transaction) : UNKNOWN_SITE,
    });
  }

  /** Records the stack above a method. It is only turned into text if the connection is held too long. */
  #callerOf(method: (...args: never[]) => unknown): CallSite {
    if (!this.engine.pool.options.leakWarningMs) return UNKNOWN_SITE;
    const site = {};
    Error.captureStackTrace(site, method);
    return site;
  }

  outsideTransaction<T>(work: () => T): T {
    // Nothing leaves a test that is rolled back.
    return within(this.engine, surroundingScope(this.engine)?.sandbox, work);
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
    this.#closing ??= this.#drainAndClose(options?.timeoutMs ?? DEFAULT_CLOSE_TIMEOUT_MS);
    await this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #drainAndClose(timeoutMs: number): Promise<void> {
    const { activity, observer, pool, replicas, caches } = this.engine;
    openFactories.delete(this);
    this.#onClose();
    if ((await activity.drain(timeoutMs)) === 'still-running') {
      observer.warn(
        `The factory closed after ${timeoutMs} ms with work still running. Its connections were cut, which rolls back their transactions.`,
      );
    }
    await Promise.all([pool.close(), replicas?.close()]);
    await caches.close();
  }
}
