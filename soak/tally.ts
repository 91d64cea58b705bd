import { setTimeout as sleep } from 'node:timers/promises';
import { TybatisError } from '../src';

const EXPECTED = [
  'CONNECTION_LOST',
  'CONNECTION_FAILED',
  'COMMIT_UNKNOWN',
  'DEADLOCK',
  'TRANSACTION_ABORTED',
  'POOL_TIMEOUT',
  'ABORTED',
];

/** What a run has done so far. */
export class Tally {
  acknowledged = 0;
  reads = 0;
  /** Writes that were seen to replace a cached result. */
  invalidations = 0;
  cacheHits = 0;
  kills = 0;
  readonly errors: Record<string, number> = {};

  /** Counts an error that a failing server may cause, and throws any other. */
  async tolerate(error: unknown): Promise<void> {
    if (!(error instanceof TybatisError) || !EXPECTED.includes(error.code)) throw error;
    this.errors[error.code] = (this.errors[error.code] ?? 0) + 1;
    await sleep(50);
  }
}
