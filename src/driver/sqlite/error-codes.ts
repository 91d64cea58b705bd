import type { ErrorCode } from '../../support/errors';

const CODES: readonly [RegExp, ErrorCode][] = [
  [/^SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|ROWID)/, 'UNIQUE_VIOLATION'],
  [/^SQLITE_CONSTRAINT\w* FOREIGN KEY/, 'FOREIGN_KEY_VIOLATION'],
  [/^SQLITE_CONSTRAINT_NOTNULL/, 'NOT_NULL_VIOLATION'],
  [/^SQLITE_CONSTRAINT_CHECK/, 'CHECK_VIOLATION'],
  [/^SQLITE_BUSY_SNAPSHOT/, 'SERIALIZATION_FAILURE'],
  [/^SQLITE_BUSY/, 'TIMEOUT'],
];

export function errorCodeOf(error: unknown): ErrorCode {
  const { code, message } = error as { code?: string; message?: string };
  return CODES.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1] ?? 'DATABASE_ERROR';
}
