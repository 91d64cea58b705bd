import type { Engine } from '../engine/engine';
import type { SqlText } from '../sql/sql-text';
import { DatabaseError, TybatisError } from '../support/errors';
import { words } from '../support/words';
import { Channel } from '../transaction/channel';
import type { TransactionOptions } from '../transaction/options';
import { type Pretence, Scope } from '../transaction/scope';
import { within } from '../transaction/surroundings';
import type { Transaction } from '../transaction/transaction';

const ENDS_TRANSACTION = words('begin start commit end rollback abort');
const MYSQL_COMMITS_BEFORE = words(
  'create alter drop rename truncate lock unlock analyze optimize repair grant revoke flush',
);
const TEMPORARY_TABLE = /^\s*(create(\s+or\s+replace)?|drop)\s+temporary\s/i;

/** A transaction that is never committed, in which calls and transactions behave as they would outside one. */
export class Sandbox implements Pretence {
  readonly scope: Scope;
  readonly waitLimitMs: number;
  readonly #channel: Channel;
  readonly #transaction: Transaction;
  #isReadOnly = false;

  constructor(engine: Engine) {
    engine.activity.checkOpen();
    this.waitLimitMs = engine.pool.options.acquireTimeoutMs;
    this.#channel = new Channel(engine, {}, (text) => this.#vet(text));
    this.#transaction = this.#channel.openTransaction({});
    this.scope = new Scope(this.#channel, { transactional: true, pretence: this });
  }

  /** A savepoint keeps a failed call from spoiling the rest, as it would on PostgreSQL. */
  async aroundTurn<T>(work: () => Promise<T>): Promise<T> {
    const transaction = this.#transaction;
    const savepoint = await transaction.setSavepoint();
    try {
      const result = await work();
      if (this.#channel.engine.driver.dialect === 'postgresql') await transaction.checkDeferredConstraints();
      await transaction.releaseSavepoint(savepoint);
      return result;
    } catch (error) {
      await transaction.rollbackTo(savepoint);
      throw error;
    } finally {
      this.#channel.clearCache();
    }
  }

  async aroundTransaction<T>({ readOnly = false }: TransactionOptions, work: () => Promise<T>): Promise<T> {
    const outerIsReadOnly = this.#isReadOnly;
    this.#isReadOnly = readOnly;
    try {
      return await work();
    } finally {
      this.#isReadOnly = outerIsReadOnly;
    }
  }

  /** Waits for the call that is running, refuses the rest, and rolls back. */
  close(): Promise<void> {
    this.scope.end();
    return this.scope.cleanUp(() => this.#channel.close());
  }

  #vet({ sql, facts, dialect }: SqlText): void {
    const commitsFirst = dialect === 'mysql' && MYSQL_COMMITS_BEFORE.has(facts.verb) && !TEMPORARY_TABLE.test(sql);
    const goesBackToSavepoint = /^\s*rollback\b.*\bto\b/is.test(sql);
    if (commitsFirst || (ENDS_TRANSACTION.has(facts.verb) && !goesBackToSavepoint)) {
      throw new TybatisError(
        'INVALID_CALL',
        `${facts.verb.toUpperCase()} would end the transaction that this test rolls back. Run it before the test.`,
      );
    }
    if (this.#isReadOnly && facts.writes && !facts.onlySetsState) {
      throw new DatabaseError('DATABASE_ERROR', 'A write cannot run in a read-only transaction.', { sql });
    }
  }
}

/** Runs `work` in a savepoint of a sandbox, which is always rolled back too. */
export function inInnerSandbox<T>(outer: Scope, work: (scope: Scope) => T | PromiseLike<T>): Promise<T> {
  const { channel } = outer;
  return outer.runSavepoint(async () => {
    const transaction = channel.transaction as Transaction;
    const savepoint = await transaction.setSavepoint();
    const scope = new Scope(channel, { transactional: true, outer, pretence: outer.sandbox?.pretence });
    try {
      return await within(channel.engine, scope, () => work(scope));
    } finally {
      scope.end();
      await scope.cleanUp(() => transaction.rollbackTo(savepoint));
    }
  });
}
