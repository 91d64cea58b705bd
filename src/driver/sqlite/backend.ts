import type BetterSqlite from 'better-sqlite3';
import { TybatisError } from '../../support/errors';
import { requireBesideBundle } from '../../support/esm-bundle';
import { isAbsent, missingPeer } from '../../support/optional';
import type { DriverOptions } from '../driver';
import type { SqliteDatabase } from './database';
import { findNodeSqlite } from './node-api';
import { NodeDatabase } from './node-database';

export type OpenDatabase = (path: string, options: DriverOptions) => SqliteDatabase;

const NODE_ADVICE = 'use Node 22.16, 24 or later, whose own node:sqlite has all that tybatis needs';
const ONLY_BETTER_SQLITE = ['verbose', 'nativeBinding'];

function betterSqlite(Database: typeof BetterSqlite): OpenDatabase {
  return (path, options) => new Database(path, options).defaultSafeIntegers(true) as SqliteDatabase;
}

function nodeSqlite(given: DriverOptions): OpenDatabase | undefined {
  const sqlite = findNodeSqlite();
  if (!sqlite) return undefined;
  const unknown = ONLY_BETTER_SQLITE.find((name) => given[name] !== undefined);
  if (unknown) {
    throw new TybatisError(
      'INVALID_OPTION',
      `The driver option "${unknown}" is better-sqlite3's, but node:sqlite is in use. Leave it out, or install better-sqlite3.`,
    );
  }
  return (path, options) => new NodeDatabase(sqlite, path, options);
}

/** Takes the backend that TYBATIS_SQLITE names, or else better-sqlite3 if it is installed, or else node:sqlite. */
export function chooseBackend(options: DriverOptions): OpenDatabase {
  const wanted = process.env.TYBATIS_SQLITE;
  if (wanted === 'node:sqlite') {
    const open = nodeSqlite(options);
    if (open) return open;
    throw new TybatisError(
      'DRIVER_MISSING',
      `TYBATIS_SQLITE asks for node:sqlite, but this is Node ${process.versions.node}. Unset it, or ${NODE_ADVICE}.`,
    );
  }
  if (wanted && wanted !== 'better-sqlite3') {
    throw new TybatisError('INVALID_OPTION', `TYBATIS_SQLITE is "${wanted}". Use "better-sqlite3" or "node:sqlite".`);
  }
  try {
    // A native module does not work from inside a bundle.
    return betterSqlite((requireBesideBundle?.('better-sqlite3') ?? require('better-sqlite3')) as typeof BetterSqlite);
  } catch (error) {
    const mayFallBack = !wanted && isAbsent('better-sqlite3', error);
    const open = mayFallBack ? nodeSqlite(options) : undefined;
    if (open) return open;
    throw missingPeer('better-sqlite3', 'SQLite', error, mayFallBack ? NODE_ADVICE : undefined);
  }
}
