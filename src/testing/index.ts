import '../support/esm-bundle';
import type { Engine } from '../engine/engine';
import type { SessionFactory } from '../session/api';
import { Factory } from '../session/factory';
import { TybatisError } from '../support/errors';
import { describeKind } from '../support/kinds';
import { Scope } from '../transaction/scope';
import { surroundEverything, surroundingScope, within } from '../transaction/surroundings';
import type { Transaction } from '../transaction/transaction';
import { Sandbox } from './sandbox';

/** The two hooks of a test runner. Those of Jest, Vitest and `node:test` all fit. */
export interface TestHooks {
  /** Has the runner call `hook` before each test. */
  beforeEach(hook: () => Promise<void>): unknown;
  /** Has the runner call `hook` after each test. */
  afterEach(hook: () => Promise<void>): unknown;
}

/**
 * Runs `work` in a transaction that is always rolled back. Calls and transactions inside it succeed and fail as they
 * would outside, and see each other's writes. It gives what `work` returns.
 *
 * @example
 * ```ts
 * await withRollback(factory, async () => {
 *   await factory.insert('fruits.add', { name: 'Fig', price: 120 });
 * });
 * ```
 */
export async function withRollback<T>(factory: SessionFactory, work: () => T | PromiseLike<T>): Promise<T> {
  const engine = engineOf(factory);
  if (typeof work !== 'function')
    throw new TybatisError('INVALID_CALL', 'withRollback takes a factory, and then a function.');
  const around = surroundingScope(engine);
  if (around?.sandbox) return await inInnerSandbox(around, work);
  const sandbox = new Sandbox(engine);
  try {
    return await within(engine, sandbox.scope, work);
  } finally {
    await sandbox.close();
  }
}

/**
 * Rolls back all that each test does through the factory, wherever the calls come from, such as a server that the test
 * sends requests to. Pass a function if the factory is only made later. Its tests must run one at a time.
 *
 * @example
 * ```ts
 * import { afterEach, beforeEach } from 'node:test';
 *
 * rollBackEachTest(() => factory, { beforeEach, afterEach });
 * ```
 */
export function rollBackEachTest(
  factory: SessionFactory | (() => SessionFactory | PromiseLike<SessionFactory>),
  hooks: TestHooks,
): void {
  if (typeof hooks?.beforeEach !== 'function' || typeof hooks.afterEach !== 'function') {
    throw new TybatisError('INVALID_CALL', 'rollBackEachTest takes a factory, and then { beforeEach, afterEach }.');
  }
  let finish: (() => Promise<void>) | undefined;
  hooks.beforeEach(async () => {
    const engine = engineOf(typeof factory === 'function' ? await factory() : factory);
    if (surroundingScope(engine)) {
      throw new TybatisError(
        'INVALID_CALL',
        'Another test of this factory is still running. For tests that overlap, use withRollback.',
      );
    }
    const sandbox = new Sandbox(engine);
    surroundEverything(engine, sandbox.scope);
    finish = () => sandbox.close().finally(() => surroundEverything(engine, undefined));
  });
  hooks.afterEach(async () => {
    const finishing = finish?.();
    finish = undefined;
    await finishing;
  });
}

function engineOf(factory: unknown): Engine {
  if (factory instanceof Factory) return factory.engine;
  throw new TybatisError('INVALID_CALL', `This takes what createSessionFactory gives, not ${describeKind(factory)}.`);
}

function inInnerSandbox<T>(outer: Scope, work: () => T | PromiseLike<T>): Promise<T> {
  const { channel } = outer;
  return outer.runSavepoint(async () => {
    const transaction = channel.transaction as Transaction;
    const savepoint = await transaction.setSavepoint();
    const scope = new Scope(channel, { transactional: true, outer, pretence: outer.sandbox?.pretence });
    try {
      return await within(channel.engine, scope, work);
    } finally {
      scope.end();
      await scope.cleanUp(() => transaction.rollbackTo(savepoint));
    }
  });
}
