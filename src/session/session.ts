import { TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import { type Scope, surroundingScope } from '../transaction/scope';
import { Transaction } from '../transaction/transaction';
import { Calls } from './calls';

/** Records the caller's stack. It is only turned into text if the session is held too long. */
export function callSite(above: (...args: never[]) => unknown): { stack?: string } {
  const site = {};
  Error.captureStackTrace(site, above);
  return site;
}

abstract class BaseSession extends Calls {
  abstract close(): Promise<void>;
  abstract clearCache(): void;

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** From `openSession`. */
export class OpenedSession extends BaseSession {
  readonly #scope: Scope;
  #closing: Promise<void> | undefined;

  constructor(scope: Scope) {
    super(scope.channel.engine);
    this.#scope = scope;
  }

  protected scope(): Scope {
    this.#scope.check();
    this.engine.sessions.add(this);
    return this.#scope;
  }

  async commit(): Promise<void> {
    await this.#end((channel) => (channel.transaction ? channel.commit() : undefined));
  }

  async rollback(): Promise<void> {
    if (!this.scope().transactional) {
      throw new TybatisError(
        'INVALID_CALL',
        'This session commits each statement, so there is nothing to roll back. Use factory.transaction() or openSession({ autoCommit: false }).',
      );
    }
    await this.#end((channel) => channel.rollback());
  }

  #end(finish: (channel: Channel) => Promise<void> | undefined): Promise<void> {
    return this.scope().run(async (channel) => {
      const mode = channel.transaction?.mode;
      channel.clearCache();
      try {
        await finish(channel);
      } finally {
        if (mode) channel.transaction = new Transaction(mode);
      }
    });
  }

  clearCache(): void {
    this.#scope.channel.clearCache();
  }

  close(): Promise<void> {
    this.#scope.state = 'closed';
    return (this.#closing ??= this.#scope.run(async (channel) => {
      if (channel.transaction?.wrote)
        this.engine.observer.warn(
          'A session was closed with uncommitted writes, which were rolled back. Call commit() or rollback() first.',
        );
      await channel.rollback();
      channel.release();
      this.engine.sessions.delete(this);
    }));
  }
}

/** The one that `factory.transaction` passes to its function. */
export class TransactionSession extends BaseSession {
  readonly #scope: Scope;

  constructor(scope: Scope) {
    super(scope.channel.engine);
    this.#scope = scope;
  }

  /** Inside a savepoint, the outer function's session belongs to the savepoint too. */
  protected scope(): Scope {
    this.#scope.check();
    const around = surroundingScope(this.engine);
    const scope = around?.channel === this.#scope.channel ? around : this.#scope;
    scope.check();
    return scope;
  }

  async commit(): Promise<void> {
    this.#refuse('commit');
  }

  async rollback(): Promise<void> {
    this.#refuse('rollback');
  }

  async close(): Promise<void> {
    if (this.#scope.state === 'open') this.#refuse('close');
  }

  clearCache(): void {
    this.#scope.channel.clearCache();
  }

  #refuse(method: string): never {
    throw new TybatisError(
      'INVALID_CALL',
      `Do not call ${method}() inside factory.transaction(). It commits when the function returns, and rolls back when it throws.`,
    );
  }
}
