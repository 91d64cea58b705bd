import type { CacheOptions } from '../cache/session-cache';
import type { CacheStore } from '../cache/store';
import type { PoolOptions } from '../driver/pool';
import type { Logger, LogOptions } from '../engine/observer';
import type { Plugin } from '../engine/plugin';
import type { MapperPath } from '../mapper/files';
import type { MapperManager } from '../mapper/manager';
import { MAPPER_OPTION_RULES, type MapperOptions } from '../mapper/options';
import { SETTING_RULES } from '../mapper/settings';
import { TybatisError } from '../support/errors';
import { type Class, isObject } from '../support/kinds';
import { anything, checkOptions, flag, list, object, type Rule, text } from '../support/options';

/** A mysql2 pool or a pg Pool of your own. The factory borrows from it, and never ends it. */
export type DriverPool = { getConnection(...args: never[]): unknown } | { connect(...args: never[]): unknown };

export interface FactoryOptions extends MapperOptions {
  /** `mysql://`, `mariadb://`, `postgres://`, `sqlite:path` or `sqlite::memory:`. */
  url?: string;
  /** A file, folder or glob, a `@Mapper` class, a list of those, or a MapperManager. */
  mappers?: MapperPath | Class | MapperManager | readonly (MapperPath | Class | MapperManager)[];
  /** `@Entity` classes, to be checked at start-up and named from XML. */
  entities?: readonly Class[];
  /** A `mybatis-config.xml`, or a TOML, JSON or INI file. The other options win over it. */
  config?: MapperPath;
  /** Which `<environment>` of the configuration to use. */
  environment?: string;
  pool?: PoolOptions | DriverPool;
  /** Passed to mysql2, pg or better-sqlite3, as for TLS or a socket. */
  driverOptions?: Record<string, unknown>;
  /** URLs of read replicas. */
  replicas?: readonly string[];
  /** Each session's own cache of results. */
  cache?: CacheOptions | boolean;
  /** Where `<cache>` namespaces live, when not in this process's memory. */
  cacheStore?: CacheStore;
  logger?: Logger;
  log?: LogOptions;
  plugins?: readonly Plugin[];
  /** Reloads mapper files when they change. For development. */
  watch?: boolean;
}

const listOfType = (type: string): Rule => ({
  expected: `an array of ${type}s`,
  accepts: (value) => Array.isArray(value) && value.every((item) => typeof item === type),
});

const RULES: Readonly<Record<keyof FactoryOptions, Rule>> = {
  ...MAPPER_OPTION_RULES,
  url: text,
  mappers: anything,
  entities: list,
  config: anything,
  environment: text,
  pool: object,
  driverOptions: object,
  replicas: listOfType('string'),
  cache: {
    expected: '{ maxBytes, ttlMs } or false',
    accepts: (value) => typeof value === 'boolean' || isObject(value),
  },
  cacheStore: {
    expected: 'an object with get, set, versions and invalidate',
    accepts: (value) =>
      isObject(value) && ['get', 'set', 'versions', 'invalidate'].every((name) => typeof value[name] === 'function'),
  },
  logger: anything,
  log: object,
  plugins: listOfType('function'),
  watch: flag,
};

export function checkFactoryOptions(options: unknown): void {
  const fail = (reason: string): never => {
    throw new TybatisError('INVALID_OPTION', reason);
  };
  if (!isObject(options))
    fail("createSessionFactory takes an object, as in { url: 'sqlite::memory:', mappers: 'mapper' }.");
  for (const name of Object.keys(options as object)) {
    if (Object.hasOwn(SETTING_RULES, name)) fail(`"${name}" is a setting. Write settings: { ${name}: … }.`);
    if (/^(host|port|user|username|password|database)$/.test(name))
      fail(`"${name}" belongs in the URL: { url: 'mysql://user:password@host:3306/database' }.`);
  }
  checkOptions('option', options, RULES);
}
