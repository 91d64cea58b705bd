import type { Pool as PgPool } from 'pg';
import { TybatisError } from '../support/errors';
import { isObject } from '../support/kinds';
import type { Zone } from '../values/zone';
import type { Address } from './address';
import type { Driver, DriverOptions } from './driver';
import { MysqlDriver } from './mysql';
import type { NativePool } from './mysql/native';
import { PostgresDriver } from './postgres';
import { SqliteDriver } from './sqlite';

const DRIVERS = { mysql: MysqlDriver, postgresql: PostgresDriver, sqlite: SqliteDriver };

export function driverFor(address: Address, options: DriverOptions, zone: Zone): Driver {
  return new DRIVERS[address.dialect](address, options, zone);
}

export function isDriverPool(pool: unknown): boolean {
  return isObject(pool) && (typeof pool.getConnection === 'function' || typeof pool.connect === 'function');
}

/** For a mysql2 pool, with callbacks or promises, or a pg pool. */
export function driverForPool(pool: object, zone: Zone): Driver {
  if ('getConnection' in pool) return new MysqlDriver(('pool' in pool ? pool.pool : pool) as NativePool, {}, zone);
  if ('totalCount' in pool) return new PostgresDriver(pool as PgPool, {}, zone);
  throw new TybatisError(
    'INVALID_OPTION',
    '"pool" takes pool options, a mysql2 pool or a pg Pool, and not a single connection.',
  );
}
