import { describePlace, excerptOf, type Place, positionOf } from './place';

/** The `code` of a `TybatisError`. Codes are stable and the same on every database. `docs/errors.md` explains each. */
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
  | 'VERSION_CONFLICT'
  | 'DEADLOCK'
  | 'SERIALIZATION_FAILURE'
  | 'TIMEOUT'
  | 'ABORTED'
  | 'CONNECTION_FAILED'
  | 'CONNECTION_LOST'
  | 'DATABASE_ERROR';

/**
 * The base class of every error that tybatis throws. Its `code` says what went wrong.
 *
 * @example
 * ```ts
 * try {
 *   await factory.insert('fruits.add', { name: 'Fig', price: 120 });
 * } catch (error) {
 *   if (!(error instanceof TybatisError) || error.code !== 'UNIQUE_VIOLATION') throw error;
 * }
 * ```
 */
export class TybatisError extends Error {
  /** The name of the error class. Use `code` to tell failures apart. */
  override name = 'TybatisError';

  /** Makes an error with a code and a message. */
  constructor(
    /** What went wrong, as a stable code that is the same on every database. */
    readonly code: ErrorCode,
    message: string,
    options?: {
      /** The error that led to this one. */
      cause?: unknown;
    },
  ) {
    super(message, options);
  }
}

/** A fault at a place in a mapper or configuration file. */
export class MapperError extends TybatisError {
  /** The name of the error class. Use `code` to tell failures apart. */
  override name = 'MapperError';
  /** The file that holds the fault. For a decorator, it is the class and member. */
  readonly file: string;
  /** The line of the fault, counted from 1. */
  readonly line: number;
  /** The column of the fault in its line, counted from 1. */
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

/** What a database tells of a constraint that was violated. */
export interface Violation {
  readonly constraint?: string;
  readonly table?: string;
  readonly columns?: readonly string[];
}

/** A failure that the database or its driver reported. The driver's own error is the `cause`. */
export class DatabaseError extends TybatisError {
  /** The name of the error class. Use `code` to tell failures apart. */
  override name = 'DatabaseError';
  /** The id of the statement that failed, or `undefined` if the failure was not in one. */
  readonly statementId: string | undefined;
  /** The SQL that failed, without its bound values, or `undefined` if there was none. */
  readonly sql: string | undefined;
  /** `true` if the write may or may not have been stored. Look before trying it again. */
  readonly outcomeUnknown: boolean;
  /** The name of the constraint or unique index that was violated, if the database tells. */
  readonly constraint: string | undefined;
  /** The table that has the violated constraint, without its schema, if the database tells. */
  readonly table: string | undefined;
  /** The columns of the violated constraint, if the database tells. */
  readonly columns: readonly string[] | undefined;

  /** @internal */
  constructor(
    code: ErrorCode,
    message: string,
    details: { cause?: unknown; statementId?: string; sql?: string; outcomeUnknown?: boolean; violation?: Violation },
  ) {
    super(code, message, details);
    this.statementId = details.statementId;
    this.sql = details.sql;
    this.outcomeUnknown = details.outcomeUnknown ?? false;
    this.constraint = details.violation?.constraint;
    this.table = details.violation?.table;
    this.columns = details.violation?.columns;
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
  // The stand-ins that `tybatis import` writes say which Java code is missing, and hold no value.
  if (error instanceof TybatisError && error.code === 'UNSUPPORTED')
    return [error.message.replace(/\.$/, ''), { cause: error }];
  return error instanceof Fault ? [error.message] : ['it threw an error (see the cause)', { cause: error }];
}
