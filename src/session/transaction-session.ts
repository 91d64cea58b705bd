import { TybatisError } from '../support/errors';
import type { Scope } from '../transaction/scope';
import { surroundingScope } from '../transaction/surroundings';
import { Caller, type Shared } from './caller';

/** The session that `factory.transaction` passes to its function. */
export class TransactionSession extends Caller {
  readonly #scope: Scope;

  constructor(shared: Shared, scope: Scope) {
    super(shared);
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
    throw notYoursToEnd('commit');
  }

  async rollback(): Promise<void> {
    throw notYoursToEnd('rollback');
  }

  async close(): Promise<void> {
    if (this.#scope.isOpen) throw notYoursToEnd('close');
  }

  clearCache(): void {
    this.#scope.channel.clearCache();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function notYoursToEnd(method: string): TybatisError {
  return new TybatisError(
    'INVALID_CALL',
    `Do not call ${method}() inside factory.transaction(). It commits when the function returns, and rolls back when it throws.`,
  );
}
