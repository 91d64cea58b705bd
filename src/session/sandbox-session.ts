import { TybatisError } from '../support/errors';
import type { Scope } from '../transaction/scope';
import { surroundingScope } from '../transaction/surroundings';
import type { Savepoint, Transaction } from '../transaction/transaction';
import { Caller, type Shared } from './caller';
import { nothingToRollBack } from './opened-session';

/** The session that `openSession` gives in a test that is rolled back. It shares that test's connection. */
export class SandboxSession extends Caller {
  readonly #sandbox: Scope;
  readonly #autoCommit: boolean;
  /** Where its uncommitted work starts. */
  #start: Promise<Savepoint> | undefined;
  #isClosed = false;

  constructor(shared: Shared, { sandbox, autoCommit }: { sandbox: Scope; autoCommit: boolean }) {
    super(shared);
    this.#sandbox = sandbox;
    this.#autoCommit = autoCommit;
  }

  protected scope(): Scope {
    const scope = this.#currentScope();
    if (!this.#autoCommit && !this.#start) {
      this.#start = scope.cleanUp(() => this.#transaction.setSavepoint());
      // The call that follows meets the same failure, and reports it.
      this.#start.catch(() => {});
    }
    return scope;
  }

  async commit(): Promise<void> {
    this.#currentScope();
    this.#start = undefined;
  }

  async rollback(): Promise<void> {
    const scope = this.#currentScope();
    if (this.#autoCommit) throw nothingToRollBack();
    const start = this.#start;
    this.#start = undefined;
    if (start) await scope.cleanUp(async () => this.#transaction.rollbackTo(await start));
    this.clearCache();
  }

  clearCache(): void {
    this.#sandbox.channel.clearCache();
  }

  async close(): Promise<void> {
    if (this.#start && this.#sandbox.isOpen) await this.rollback();
    this.#isClosed = true;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #transaction(): Transaction {
    return this.#sandbox.channel.transaction as Transaction;
  }

  /** Inside a transaction of the service's, it has to use that one's turn. */
  #currentScope(): Scope {
    if (this.#isClosed) throw new TybatisError('CLOSED', 'The session is closed.');
    const around = surroundingScope(this.engine)?.nearestOpen;
    const scope = around?.channel === this.#sandbox.channel ? around : this.#sandbox;
    scope.check();
    return scope;
  }
}
