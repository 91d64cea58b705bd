import { describePlace, excerptOf, type Place, positionOf } from './place';

/** The stable `code` of every error. `docs/errors.md` explains each. */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'FILE_UNREADABLE'
  | 'DRIVER_MISSING'
  | 'INVALID_ENCODING'
  | 'INVALID_XML'
  | 'INVALID_MAPPER'
  | 'INVALID_EXPRESSION'
  | 'UNKNOWN_REFERENCE'
  | 'DUPLICATE_ID'
  | 'LIMIT_EXCEEDED'
  | 'UNKNOWN_STATEMENT'
  | 'INVALID_CALL'
  | 'INVALID_PARAMETER'
  | 'INVALID_RESULT'
  | 'TOO_MANY_RESULTS'
  | 'FULL_TABLE_WRITE'
  | 'UNSUPPORTED'
  | 'CLOSED'
  | 'POOL_TIMEOUT'
  | 'POOL_QUEUE_FULL'
  | 'TRANSACTION_ABORTED'
  | 'TRANSACTION_ENDED'
  | 'COMMIT_UNKNOWN'
  | 'UNIQUE_VIOLATION'
  | 'FOREIGN_KEY_VIOLATION'
  | 'NOT_NULL_VIOLATION'
  | 'CHECK_VIOLATION'
  | 'DEADLOCK'
  | 'SERIALIZATION_FAILURE'
  | 'TIMEOUT'
  | 'ABORTED'
  | 'CONNECTION_FAILED'
  | 'CONNECTION_LOST'
  | 'DATABASE_ERROR';

/** The base of every error that tybatis throws. */
export class TybatisError extends Error {
  override name = 'TybatisError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

/** A fault at a place in a mapper or configuration file. */
export class MapperError extends TybatisError {
  override name = 'MapperError';
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The message without its place and excerpt. */
  readonly reason: string;

  /** @internal */
  constructor(code: ErrorCode, reason: string, place: Place, options?: { cause?: unknown }) {
    super(code, `${describePlace(place)}: ${reason}\n${excerptOf(place)}`.trimEnd(), options);
    ({ file: this.file, line: this.line, column: this.column } = positionOf(place));
    this.reason = reason;
  }
}

/** A failure that the database or its driver reported. The driver's own error is the `cause`. */
export class DatabaseError extends TybatisError {
  override name = 'DatabaseError';
  readonly statementId: string | undefined;
  readonly sql: string | undefined;
  /** The write may or may not have been stored: look before trying it again. */
  readonly outcomeUnknown: boolean;

  /** @internal */
  constructor(
    code: ErrorCode,
    message: string,
    details: { cause?: unknown; statementId?: string; sql?: string; outcomeUnknown?: boolean },
  ) {
    super(code, message, details);
    this.statementId = details.statementId;
    this.sql = details.sql;
    this.outcomeUnknown = details.outcomeUnknown ?? false;
  }
}

/** A reason, thrown by code that does not know the place. Its caller adds that. */
export class Fault extends Error {}

/** Where faults go. Loading throws the first; `tybatis check` collects them all. */
export type Report = (error: TybatisError) => void;

export const raise: Report = (error) => {
  throw error;
};

export function reporting(report: Report, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
    report(error);
  }
}

export function messageOf(error: unknown): string {
  const { message, code } = Object(error) as { message?: unknown; code?: unknown };
  return String(message || code || error);
}

/** A Fault's reason is ours. Other code's message may hold a value, so that stays in the cause. */
export function explain(error: unknown): [reason: string, options?: { cause: unknown }] {
  return error instanceof Fault ? [error.message] : ['it threw an error (see the cause)', { cause: error }];
}
