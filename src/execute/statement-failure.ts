import { bindFailure } from '../bind/bind-call';
import { type Call, isBound, type Query } from '../bind/call';
import type { Driver } from '../driver/driver';
import { redact } from '../driver/redact';
import { UnboundValue } from '../driver/target-types';
import { describeStatement } from '../mapper/model';
import { DatabaseError, type ErrorCode, messageOf, TybatisError, type Violation } from '../support/errors';
import { Interruption } from '../transaction/time-limits';
import { hintFor } from './hints';

const LONGEST_SHOWN_SQL = 2000;

export interface FailedStatement {
  readonly driver: Driver;
  readonly call: Call;
  readonly query: Query;
  /** It was a write that commits by itself, and it was sent. */
  readonly mayBeStored?: boolean;
}

interface Explanation {
  readonly code: ErrorCode;
  readonly reason: string;
  readonly hint?: string;
  readonly violation?: Violation;
  readonly cause: unknown;
  /** The server never said how the statement ended. */
  readonly unanswered: boolean;
}

/** The error for what a driver threw, or for a time limit: it names the statement and shows its SQL. */
export function statementFailure(thrown: unknown, failed: FailedStatement): TybatisError {
  if (thrown instanceof TybatisError) return thrown;
  if (thrown instanceof UnboundValue) return unboundFailure(thrown, failed);
  const { statement } = failed.call;
  const { sql } = failed.query.text;
  const { code, reason, hint, violation, cause, unanswered } =
    thrown instanceof Interruption ? explainInterruption(thrown) : explainDriverError(thrown, failed);
  const outcomeUnknown = failed.mayBeStored === true && unanswered;
  const lines = [`${describeStatement(statement)} failed: ${reason}`];
  if (hint) lines.push(hint);
  if (outcomeUnknown) lines.push('The write may or may not have been stored.');
  lines.push(`SQL: ${shown(sql)}`);
  return new DatabaseError(code, lines.join('\n  '), {
    cause,
    statementId: statement.id,
    sql,
    outcomeUnknown,
    violation,
  });
}

/** The SQL that was sent may have been made of the call's, so the placeholder is found by its value. */
function unboundFailure(error: UnboundValue, { call, query }: FailedStatement): TybatisError {
  const slot = isBound(call) ? call.form.slots[call.values.indexOf(query.values[error.slot])] : undefined;
  if (slot) return bindFailure(error, slot);
  const message = `${describeStatement(call.statement)}: its value number ${error.slot + 1} cannot be bound: ${error.message}.`;
  return new TybatisError('INVALID_PARAMETER', message);
}

function explainInterruption({ code, message, cause, abandoned }: Interruption): Explanation {
  return { code, reason: message, cause, unanswered: abandoned };
}

function explainDriverError(cause: unknown, { driver, call, query }: FailedStatement): Explanation {
  const { code, hint, violation } = driver.diagnose(cause);
  const reason = redact(messageOf(cause), query.text.sql, query.values);
  const slip = code === 'DATABASE_ERROR' ? hintFor(reason, call.statement, query.text) : undefined;
  return { code, reason, hint: hint ?? slip, violation, cause, unanswered: code === 'CONNECTION_LOST' };
}

function shown(sql: string): string {
  const indented = sql.replace(/\s*\n\s*/g, '\n    ').trim();
  return indented.length > LONGEST_SHOWN_SQL ? `${indented.slice(0, LONGEST_SHOWN_SQL)}…` : indented;
}
