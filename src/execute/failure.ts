import { describeStatement, type Query } from '../bind/call';
import type { Driver } from '../driver/driver';
import { redact } from '../driver/redact';
import type { Statement } from '../mapper/model';
import { DatabaseError, explain, Fault, MapperError, messageOf, TybatisError } from '../support/errors';
import { Interruption } from '../transaction/time-limits';
import { hintFor } from './hints';

const SHOWN_SQL = 2000;

export function statementFailure(
  thrown: unknown,
  driver: Driver,
  statement: Statement,
  { text, values }: Query,
  mayBeStored: boolean,
): TybatisError {
  if (thrown instanceof TybatisError) return thrown;
  const interrupted = thrown instanceof Interruption;
  const { code, hint } = interrupted ? { code: thrown.code, hint: undefined } : driver.diagnose(thrown);
  const outcomeUnknown = mayBeStored && (interrupted ? thrown.abandoned : code === 'CONNECTION_LOST');
  const reason = interrupted ? thrown.message : redact(messageOf(thrown), text.sql, values);
  const sql = text.sql.replace(/\s*\n\s*/g, '\n    ').trim();
  const lines = [
    `${describeStatement(statement)} failed: ${reason}`,
    hint ?? (code === 'DATABASE_ERROR' && hintFor(reason, statement, text)),
    outcomeUnknown && 'The write may or may not have been stored.',
    `SQL: ${sql.length > SHOWN_SQL ? `${sql.slice(0, SHOWN_SQL)}…` : sql}`,
  ];
  const cause = interrupted ? thrown.cause : thrown;
  return new DatabaseError(code, lines.filter(Boolean).join('\n  '), {
    cause,
    statementId: statement.id,
    sql: text.sql,
    outcomeUnknown,
  });
}

/** For BEGIN, COMMIT and the savepoint commands. */
export function controlFailure(cause: unknown, driver: Driver, sql: string): DatabaseError {
  const { code } = driver.diagnose(cause);
  if (code === 'CONNECTION_LOST' && sql === 'commit') {
    const message =
      'The connection was lost during COMMIT, so the outcome is unknown. Look whether the work was stored before doing it again.';
    return new DatabaseError('COMMIT_UNKNOWN', message, { cause, sql, outcomeUnknown: true });
  }
  return new DatabaseError(code, `${sql.toUpperCase()} failed: ${messageOf(cause)}`, { cause, sql });
}

/** For what goes wrong while rows become objects. */
export function resultFailure(error: unknown, statement: Statement): TybatisError {
  if (error instanceof TybatisError) return error;
  const [reason, options] = explain(error);
  const cause = error instanceof Fault && error.cause !== undefined ? { cause: error.cause } : options;
  const text = error instanceof Fault ? reason : 'a constructor or setter threw an error (see the cause)';
  return new MapperError(
    'INVALID_RESULT',
    `In the result of ${statement.id}, ${text}${/[.?]$/.test(text) ? '' : '.'}`,
    statement.at,
    cause,
  );
}
