import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../engine/engine';
import type { TransactionOptions } from '../session/api';
import { TransactionSession } from '../session/session';
import { TybatisError } from '../support/errors';
import { isObject } from '../support/kinds';
import { checkOptions, flag, oneOf, whole } from '../support/options';
import { Channel } from './channel';
import { Scope, surroundingScope, within } from './scope';
import { Transaction } from './transaction';

type Work<T> = (session: TransactionSession) => T | PromiseLike<T>;

export const ISOLATION = oneOf('read uncommitted', 'read committed', 'repeatable read', 'serializable');
export const TRANSACTION_RULES = {
  isolation: ISOLATION,
  readOnly: flag,
  propagation: oneOf('required', 'requiresNew', 'nested'),
  retries: whole(0),
};

const LONGEST_BACKOFF_MS = 200;

export async function runTransaction<T>(
  engine: Engine,
  work: Work<T>,
  options: TransactionOptions | undefined,
  opened: { stack?: string },
): Promise<T> {
  checkOptions('transaction option', options, TRANSACTION_RULES);
  if (typeof work !== 'function')
    throw new TybatisError('INVALID_CALL', 'transaction() takes a function, and then its options.');
  const { isolation, readOnly, propagation = 'required', retries = 0 } = options ?? {};
  const around = surroundingScope(engine);
  if (around && propagation !== 'requiresNew') {
    around.check();
    if (isolation && isolation !== around.channel.transaction?.mode.isolation) {
      throw new TybatisError(
        'INVALID_CALL',
        `An inner transaction cannot change the isolation to "${isolation}". Set it on the outer one, or use { propagation: 'requiresNew' }.`,
      );
    }
    return await (propagation === 'nested' ? around.run(() => inSavepoint(around, work)) : joined(around, work));
  }
  if (engine.state === 'closed' || (engine.state === 'closing' && around?.state !== 'open'))
    throw new TybatisError('CLOSED', 'The factory is closed.');
  if (engine.driver.singleConnection && around?.channel.transaction?.begun) {
    throw new TybatisError(
      'UNSUPPORTED',
      "SQLite has one writer, and the outer transaction holds it, so 'requiresNew' would wait for ever. Use 'nested', or do this work afterwards.",
    );
  }

  engine.running++;
  try {
    for (let attempt = 0; ; attempt++) {
      const transaction = new Transaction({ isolation, readOnly });
      try {
        return await inTransaction(new Channel(engine, opened), transaction, work);
      } catch (error) {
        if (attempt >= retries || !(isConflict(error) || isConflict(transaction.failure?.error))) throw error;
      }
      await sleep(Math.random() * Math.min(LONGEST_BACKOFF_MS, 5 * 2 ** attempt));
    }
  } finally {
    engine.running--;
  }
}

function isConflict(error: unknown, depth = 0): boolean {
  if (error instanceof TybatisError && (error.code === 'DEADLOCK' || error.code === 'SERIALIZATION_FAILURE'))
    return true;
  return depth < 8 && isObject(error) && isConflict(error.cause, depth + 1);
}

/** Runs the user's function, and ends its scope. When this settles, none of the scope's calls is running. */
async function runIn<T>(scope: Scope, work: Work<T>): Promise<T> {
  try {
    const result = await within(scope.channel.engine, scope, () => work(new TransactionSession(scope)));
    if (scope.unfinished === 0) return result;
    // Committing now would store some of that work and refuse the rest.
    throw new TybatisError(
      'TRANSACTION_ENDED',
      'The function of a transaction returned while its calls were still running, so it was rolled back. Is an await missing?',
    );
  } finally {
    scope.state = 'ended';
    if (scope.unfinished > 0) await scope.run(async () => {}, true);
  }
}

async function inTransaction<T>(channel: Channel, transaction: Transaction, work: Work<T>): Promise<T> {
  channel.transaction = transaction;
  try {
    const result = await runIn(new Scope(channel, true), work);
    await channel.commit();
    return result;
  } catch (error) {
    await channel.rollback();
    throw error;
  } finally {
    channel.release();
  }
}

async function joined<T>(scope: Scope, work: Work<T>): Promise<T> {
  scope.unfinished++;
  try {
    return await work(new TransactionSession(scope));
  } catch (error) {
    // In its turn, so that a savepoint that is running beside it does not take the failure for its own.
    await scope.run(async ({ transaction }) => transaction?.fail('inner', error), true);
    throw error;
  } finally {
    scope.unfinished--;
  }
}

/** It takes one turn of the outer scope, so that rolling back never undoes a neighbour's work. */
async function inSavepoint<T>(outer: Scope, work: Work<T>): Promise<T> {
  const { channel } = outer;
  const transaction = channel.transaction as Transaction;
  transaction.check();
  const savepoint = `savepoint tybatis_${++transaction.savepoints}`;
  await channel.control(savepoint);
  const scope = new Scope(channel, true, outer);
  const undoersBefore = transaction.undoers.length;
  try {
    const result = await runIn(scope, work);
    transaction.check();
    await channel.control(`release ${savepoint}`);
    return result;
  } catch (error) {
    if (transaction.failure?.kind !== 'gone') {
      channel.clearCache();
      transaction.undo(undoersBefore);
      transaction.failure = undefined;
      // If this fails, the transaction is marked as gone, and the first error is still the one to report.
      await channel
        .control(`rollback to ${savepoint}`)
        .then(() => channel.control(`release ${savepoint}`))
        .catch(() => {});
    }
    throw error;
  }
}
