import type { Driver } from '../driver/driver';
import { DatabaseError, messageOf } from '../support/errors';

/** The error for a BEGIN, COMMIT or savepoint command that failed. */
export function controlFailure(cause: unknown, driver: Driver, sql: string): DatabaseError {
  const { code, violation } = driver.diagnose(cause);
  if (code === 'CONNECTION_LOST' && sql === 'commit') {
    const message =
      'The connection was lost during COMMIT, so the outcome is unknown. Look whether the work was stored before doing it again.';
    return new DatabaseError('COMMIT_UNKNOWN', message, { cause, sql, outcomeUnknown: true });
  }
  return new DatabaseError(code, `${sql.toUpperCase()} failed: ${messageOf(cause)}`, { cause, sql, violation });
}
