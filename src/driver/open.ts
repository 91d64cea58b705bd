import type { Pool as PgPool } from 'pg';
import { TybatisError } from '../support/errors';
import { isObject } from '../support/kinds';
import type { Zone } from '../values/zone';
import type { Destination } from './addresses/destination';
import type { Driver } from './driver';
import { MysqlDriver } from './mysql';
import type { NativePool } from './mysql/native';
import { PostgresDriver } from './postgres';
import { SqliteDriver } from './sqlite';

export interface DriverContext {
  readonly zone: Zone;
  /** The setting of that name. */
  readonly namedStatements?: boolean;
  /** Warns once, or throws under `settings.strict`. */
  complain(message: string): void;
}

export function driverFor(destination: Destination, context: DriverContext): Driver {
  switch (destination.dialect) {
    case 'mysql':
      return new MysqlDriver(destination, context.zone, context.complain);
    case 'postgresql':
      return new PostgresDriver(destination, context.zone, context.namedStatements ?? true);
    case 'sqlite':
      return new SqliteDriver(destination, context.zone);
  }
}

export function isDriverPool(pool: unknown): boolean {
  return isObject(pool) && (typeof pool.getConnection === 'function' || typeof pool.connect === 'function');
}

/** For a mysql2 pool, with callbacks or promises, or a pg pool. */
export function driverForPool(pool: object, { zone, complain, namedStatements = true }: DriverContext): Driver {
  if ('getConnection' in pool)
    return new MysqlDriver(('pool' in pool ? pool.pool : pool) as NativePool, zone, complain);
  if ('totalCount' in pool) return new PostgresDriver(pool as PgPool, zone, namedStatements);
  throw new TybatisError(
    'INVALID_OPTION',
    '"pool" takes pool options, a mysql2 pool or a pg Pool, and not a single connection.',
  );
}
