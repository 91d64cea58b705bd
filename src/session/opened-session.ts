import type { TransactionMode } from '../driver/driver';
import { TybatisError } from '../support/errors';
import { Channel } from '../transaction/channel';
import type { CallSite } from '../transaction/lease';
import { Scope } from '../transaction/scope';
import { Caller, type Shared } from './caller';

export function nothingToRollBack(): TybatisError {
  return new TybatisError(
    'INVALID_CALL',
    'This session commits each statement, so there is nothing to roll back. Use factory.transaction() or openSession({ autoCommit: false }).',
  );
}

/** The session that `openSession` gives. */
export class OpenedSession extends Caller {
  readonly #scope: Scope;
  /** The mode of its transactions, or `undefined` when it commits each statement. */
  readonly #mode: TransactionMode | undefined;
  #closing: Promise<void> | undefined;

  constructor(shared: Shared, { mode, openedAt }: { mode: TransactionMode | undefined; openedAt: CallSite }) {
    super(shared);
    const channel = new Channel(shared.engine, openedAt);
    if (mode) channel.openTransaction(mode);
    this.#scope = new Scope(channel, { transactional: mode !== undefined });
    this.#mode = mode;
  }

  protected scope(): Scope {
    this.#scope.check();
    this.engine.activity.sessionUsed(this);
    return this.#scope;
  }

  async commit(): Promise<void> {
    await this.#endTransaction(this.scope(), 'commit');
  }

  async rollback(): Promise<void> {
    const scope = this.scope();
    if (!scope.transactional) throw nothingToRollBack();
    await this.#endTransaction(scope, 'rollback');
  }

  #endTransaction(scope: Scope, ending: 'commit' | 'rollback'): Promise<void> {
    const { channel } = scope;
    return scope.run(async () => {
      try {
        await channel[ending]();
      } finally {
        if (this.#mode) channel.openTransaction(this.#mode);
      }
    });
  }

  clearCache(): void {
    this.#scope.channel.clearCache();
  }

  close(): Promise<void> {
    this.#scope.close();
    return (this.#closing ??= this.#scope.cleanUp(() => this.#closeChannel()));
  }

  async #closeChannel(): Promise<void> {
    const { channel } = this.#scope;
    if (channel.transaction?.hasWritten) {
      this.engine.observer.warn(
        'A session was closed with uncommitted writes, which were rolled back. Call commit() or rollback() first.',
      );
    }
    await channel.close();
    this.engine.activity.sessionClosed(this);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
