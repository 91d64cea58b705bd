import type { Dialect } from '../sql/dialect';

/** The server runs with read_only, the session is read-only, or InnoDB is. */
const MYSQL_READ_ONLY = [1290, 1792, 1836];
const POSTGRES_READ_ONLY = '25006';

/** Whether a driver's error says that this connection takes no writes. */
export function refusesWrites(error: unknown, dialect: Dialect): boolean {
  const { errno = 0, code, message = '' } = Object(error) as { errno?: number; code?: string; message?: string };
  if (dialect === 'postgresql') return code === POSTGRES_READ_ONLY;
  // 1290 is also the error for other options that forbid a statement.
  return dialect === 'mysql' && MYSQL_READ_ONLY.includes(errno) && (errno !== 1290 || /read.only/i.test(message));
}
