import '../support/esm-bundle';
import type { Engine } from '../engine/engine';
import type { SessionFactory } from '../session/api';
import { Factory } from '../session/factory';
import { TybatisError } from '../support/errors';
import { describeKind } from '../support/kinds';
import { surroundingScope, within } from '../transaction/surroundings';
import { RunningTests, type TestContext } from './each-test';
import { inInnerSandbox, Sandbox } from './sandbox';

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
  if (around?.sandbox) return await inInnerSandbox(around, () => work());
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
  const running = new RunningTests();
  // A declared parameter would be `done` to Jest, and a request for fixtures to Vitest.
  /* eslint-disable prefer-rest-params */
  hooks.beforeEach(async function () {
    const engine = engineOf(typeof factory === 'function' ? await factory() : factory);
    await running.begin(engine, arguments[0] as TestContext);
  });
  hooks.afterEach(async function () {
    await running.end(arguments[0] as TestContext);
  });
  /* eslint-enable prefer-rest-params */
}

function engineOf(factory: unknown): Engine {
  if (factory instanceof Factory) return factory.engine;
  throw new TybatisError('INVALID_CALL', `This takes what createSessionFactory gives, not ${describeKind(factory)}.`);
}
