import type { Engine } from '../engine/engine';
import { TybatisError } from '../support/errors';
import type { Scope } from '../transaction/scope';
import { surroundEverything, surroundingScope } from '../transaction/surroundings';
import { inInnerSandbox, Sandbox } from './sandbox';

/** What a runner gives both hooks of one test. Jest gives nothing, and only `node:test` has subtests. */
export type TestContext = { readonly fullName?: string } | undefined;

interface Cover {
  readonly scope: Scope;
  rollBack(): Promise<void>;
}

interface RunningTest {
  readonly context: TestContext;
  /** None for a test that was refused. */
  cover?: Cover;
}

/** The tests that have begun and not ended. Runners also end a test that could not begin, which must not end another. */
export class RunningTests {
  readonly #tests: RunningTest[] = [];

  async begin(engine: Engine, context: TestContext): Promise<void> {
    const parent = this.#tests.findLast(({ cover }) => cover);
    const test: RunningTest = { context };
    this.#tests.push(test);
    if (parent?.cover && isSubtest(context, parent.context)) {
      test.cover = await coverSubtest(engine, parent.cover.scope);
    } else if (surroundingScope(engine)) {
      throw new TybatisError(
        'INVALID_CALL',
        'Another test of this factory is still running. For tests that overlap, use withRollback.',
      );
    } else {
      test.cover = coverTest(engine);
    }
  }

  async end(context: TestContext): Promise<void> {
    const index = this.#tests.findLastIndex((test) => test.context === context);
    if (index < 0) return;
    // A test may end before a subtest that it did not await.
    const ended = this.#tests.splice(index, this.#tests[index].cover ? Infinity : 1);
    for (const { cover } of ended.reverse()) await cover?.rollBack();
  }
}

function isSubtest(test: TestContext, parent: TestContext): boolean {
  return test?.fullName?.startsWith(`${parent?.fullName} > `) ?? false;
}

function coverTest(engine: Engine): Cover {
  const sandbox = new Sandbox(engine);
  surroundEverything(engine, sandbox.scope);
  return { scope: sandbox.scope, rollBack: () => sandbox.close().finally(() => surroundEverything(engine, undefined)) };
}

/** The inner sandbox stays open until `rollBack` lets its work finish. */
function coverSubtest(engine: Engine, outer: Scope): Promise<Cover> {
  return new Promise((resolve, reject) => {
    const closed: Promise<void> = inInnerSandbox(
      outer,
      (scope) =>
        new Promise<void>((finish) => {
          surroundEverything(engine, scope);
          const rollBack = (): Promise<void> => {
            surroundEverything(engine, outer);
            finish();
            return closed;
          };
          resolve({ scope, rollBack });
        }),
    );
    closed.catch(reject);
  });
}
