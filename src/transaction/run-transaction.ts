import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../engine/engine';
import { TybatisError } from '../support/errors';
import { isObject } from '../support/kinds';
import { Channel } from './channel';
import type { CallSite } from './lease';
import type { TransactionOptions } from './options';
import { Scope } from './scope';
import { surroundingScope, within } from './surroundings';
import type { Transaction } from './transaction';

type Work<T> = (scope: Scope) => T | PromiseLike<T>;

export interface TransactionRequest<T> {
  readonly work: Work<T>;
  readonly options: TransactionOptions;
  readonly openedAt: CallSite;
}

const LONGEST_BACKOFF_MS = 200;
const DEEPEST_CAUSE = 8;

/** Runs a function in the transaction that its `propagation` asks for. The caller has checked the options. */
export async function runTransaction<T>(engine: Engine, request: TransactionRequest<T>): Promise<T> {
  const { work, options } = request;
  const around = surroundingScope(engine);
  const pretence = around?.sandbox?.pretence;
  if (around && pretence && (around.pretence || options.propagation === 'requiresNew')) {
    around.check();
    return await around.runSavepoint(() => pretence.aroundTransaction(options, () => inSavepoint(around, work)));
  }
  if (!around || options.propagation === 'requiresNew') {
    checkMayStart(engine, around);
    return await withRetries(engine, request);
  }
  around.check();
  if (!pretence && options.isolation && options.isolation !== around.channel.transaction?.mode.isolation) {
    throw new TybatisError(
      'INVALID_CALL',
      `An inner transaction cannot change the isolation to "${options.isolation}". Set it on the outer one, or use { propagation: 'requiresNew' }.`,
    );
  }
  // A savepoint takes one turn of the outer scope, so that rolling back never undoes a neighbour's work.
  if (options.propagation === 'nested') return await around.runSavepoint(() => inSavepoint(around, work));
  return await around.track(() => joined(around, work));
}

function checkMayStart({ activity, driver }: Engine, around: Scope | undefined): void {
  const continuesRunningWork = activity.state === 'closing' && around?.isOpen;
  if (!continuesRunningWork) activity.checkOpen();
  if (driver.singleConnection && around?.channel.transaction?.hasBegun) {
    throw new TybatisError(
      'UNSUPPORTED',
      "SQLite has one writer, and the outer transaction holds it, so 'requiresNew' would wait for ever. Use 'nested', or do this work afterwards.",
    );
  }
}

async function withRetries<T>(engine: Engine, { work, options, openedAt }: TransactionRequest<T>): Promise<T> {
  const { isolation, readOnly, retries = 0 } = options;
  engine.activity.workStarted();
  try {
    for (let attempt = 0; ; attempt++) {
      const channel = new Channel(engine, openedAt);
      const transaction = channel.openTransaction({ isolation, readOnly });
      try {
        return await commitOrRollBack(channel, work);
      } catch (error) {
        const metConflict = isConflict(error) || isConflict(transaction.failureCause);
        if (attempt >= retries || !metConflict) throw error;
      }
      await sleep(Math.random() * Math.min(LONGEST_BACKOFF_MS, 5 * 2 ** attempt));
    }
  } finally {
    engine.activity.workFinished();
  }
}

function isConflict(error: unknown, depth = 0): boolean {
  if (error instanceof TybatisError && ['DEADLOCK', 'SERIALIZATION_FAILURE'].includes(error.code)) return true;
  return depth < DEEPEST_CAUSE && isObject(error) && isConflict(error.cause, depth + 1);
}

async function commitOrRollBack<T>(channel: Channel, work: Work<T>): Promise<T> {
  try {
    const result = await runToEnd(new Scope(channel, { transactional: true }), work);
    await channel.commit();
    return result;
  } catch (error) {
    await channel.rollback();
    throw error;
  } finally {
    channel.lease.release();
  }
}

async function joined<T>(scope: Scope, work: Work<T>): Promise<T> {
  try {
    return await work(scope);
  } catch (error) {
    // This waits for a turn, so that a savepoint that is running beside it does not take the failure for its own.
    await scope.cleanUp(() => scope.channel.transaction?.fail('doomed', error));
    throw error;
  }
}

async function inSavepoint<T>(outer: Scope, work: Work<T>): Promise<T> {
  const { channel } = outer;
  const transaction = channel.transaction as Transaction;
  const savepoint = await transaction.setSavepoint();
  try {
    const result = await runToEnd(new Scope(channel, { transactional: true, outer }), work);
    await transaction.releaseSavepoint(savepoint);
    return result;
  } catch (error) {
    channel.clearCache();
    await transaction.rollbackTo(savepoint);
    throw error;
  }
}

/** Runs the user's function, and ends its scope. When this settles, none of the scope's calls is running. */
async function runToEnd<T>(scope: Scope, work: Work<T>): Promise<T> {
  try {
    const result = await within(scope.channel.engine, scope, () => work(scope));
    if (scope.isIdle) return result;
    // Committing now would store some of that work and refuse the rest.
    throw new TybatisError(
      'TRANSACTION_ENDED',
      'The function of a transaction returned while its calls were still running, so it was rolled back. Is an await missing?',
    );
  } finally {
    scope.end();
    if (!scope.isIdle) await scope.cleanUp(() => {});
  }
}
