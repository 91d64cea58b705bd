import type { ErrorCode } from '../../support/errors';

/** From 1900 on, the two give one number different meanings. */
export type Product = 'mysql' | 'mariadb';

type Codes = readonly (readonly [ErrorCode, ...number[]])[];

/** KILL and shutdown arrive as ordinary errors, just before the server hangs up. */
const SHARED: Codes = [
  ['CONNECTION_LOST', 1053, 1152],
  ['UNIQUE_VIOLATION', 1022, 1062, 1169, 1586, 1859],
  ['FOREIGN_KEY_VIOLATION', 1216, 1217, 1451, 1452],
  ['NOT_NULL_VIOLATION', 1048, 1263, 1364],
  ['DEADLOCK', 1213],
  ['SERIALIZATION_FAILURE', 1020],
  ['TIMEOUT', 1205],
  ['ABORTED', 1317],
];
const CODES: Readonly<Record<Product, Codes>> = {
  mysql: [...SHARED, ['CONNECTION_LOST', 3169, 4031], ['CHECK_VIOLATION', 3819], ['TIMEOUT', 3024, 3572]],
  mariadb: [...SHARED, ['CONNECTION_LOST', 1927], ['CHECK_VIOLATION', 4025], ['TIMEOUT', 1969]],
};

export function errorCodeOf(error: unknown, product: Product): ErrorCode {
  const { fatal, errno = 0 } = error as { fatal?: boolean; errno?: number };
  if (fatal === true) return 'CONNECTION_LOST';
  return CODES[product].find((entry) => entry.includes(errno))?.[0] ?? 'DATABASE_ERROR';
}

export function isFatal(error: unknown, product: Product): boolean {
  return errorCodeOf(error, product) === 'CONNECTION_LOST';
}
