import type { TransactionMode } from '../driver/driver';
import { TybatisError } from '../support/errors';

export interface Failure {
  readonly error: unknown;
  /** `inner`: a part of the work threw. `aborted`: the database refuses more until a rollback. `gone`: it has rolled back. */
  readonly kind: 'inner' | 'aborted' | 'gone';
}

const REASONS: Record<Failure['kind'], string> = {
  inner:
    'An inner part of this transaction failed and its error was caught, so committing would store half of the work. Use { propagation: "nested" } for a part that may fail',
  aborted:
    'An earlier statement failed, and the database has aborted this transaction. Use { propagation: "nested" } for a part that may fail',
  gone: 'The database has rolled this transaction back after an earlier failure',
};

/** The state of one transaction. It begins on the server with its first statement. */
export class Transaction {
  begun = false;
  wrote = false;
  failure: Failure | undefined;
  savepoints = 0;
  /** The cache tags to clear when it commits. */
  readonly tags = new Set<string>();
  /** The namespace caches' mark from before it began. */
  cacheMark: string | undefined;

  /** Each takes back something that was done in memory, should the work that led to it be rolled back. */
  readonly undoers: (() => void)[] = [];

  constructor(readonly mode: TransactionMode) {}

  /** Runs all but the first `kept` undoers, the latest first. */
  undo(kept = 0): void {
    for (const undoer of this.undoers.splice(kept).reverse()) undoer();
  }

  /** The first failure is the one to report, unless a later one is beyond repair. */
  fail(kind: Failure['kind'], error: unknown): void {
    if (!this.failure || (kind === 'gone' && this.failure.kind !== 'gone')) this.failure = { kind, error };
  }

  check(): void {
    if (this.failure)
      throw new TybatisError('TRANSACTION_ABORTED', `${REASONS[this.failure.kind]}. The cause is that failure.`, {
        cause: this.failure.error,
      });
  }
}
