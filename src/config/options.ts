import type { CacheOptions } from '../cache/session-cache';
import type { CacheStore } from '../cache/store';
import type { PoolOptions } from '../driver/pool-options';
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
export type DriverPool =
  | {
      /** Borrows a connection from a mysql2 pool. */
      getConnection(...args: never[]): unknown;
    }
  | {
      /** Borrows a client from a pg Pool. */
      connect(...args: never[]): unknown;
    };

/** The options of `createSessionFactory`. The database comes from `url`, from `config` or from a `pool` of your own. */
export interface FactoryOptions extends MapperOptions {
  /**
   * The database's URL: `mysql://…`, `mariadb://…`, `postgres://…`, `sqlite:path`, `sqlite::memory:` or a JDBC URL.
   * Percent-encode the password. It may list several hosts, and have parameters such as `?sslmode=verify-full`.
   */
  url?: string;
  /** The mappers to load: a file, folder, glob, `@Mapper` class or `MapperManager`, or a list of those. */
  mappers?: MapperPath | Class | MapperManager | readonly (MapperPath | Class | MapperManager)[];
  /** The `@Entity` classes to check at start-up. XML mappers can then refer to them. */
  entities?: readonly Class[];
  /** The path of a `mybatis-config.xml`, or of a TOML, JSON or INI configuration. The other options win over it. */
  config?: MapperPath;
  /**
   * The id of the `<environment>` to use in a `mybatis-config.xml`.
   * @defaultValue The `default` of `<environments>`.
   */
  environment?: string;
  /** The limits of the connection pool, or a mysql2 or pg pool of your own in place of `url`. */
  pool?: PoolOptions | DriverPool;
  /**
   * Options of mysql2, pg or better-sqlite3, such as `ssl` or `socketPath`. They win over the URL, but never weaken the
   * TLS that it demands. `password` may be a function, which is called for each new connection.
   */
  driverOptions?: Record<string, unknown>;
  /** The URLs of read replicas, which take turns at the plain selects outside transactions. */
  replicas?: readonly string[];
  /**
   * The limits of each session's own cache of results, or `false` to turn it off.
   * @defaultValue `true`, which is 16 MiB and 5 seconds.
   */
  cache?: CacheOptions | boolean;
  /**
   * Where the `<cache>` of each namespace lives, such as a `redisStore()` that processes share.
   * @defaultValue This process's memory.
   */
  cacheStore?: CacheStore;
  /**
   * Gives the tenant for which the running code works, as from an AsyncLocalStorage. Each tenant then has cached
   * results of its own, also in a session or transaction that has set a search path or a role.
   * @defaultValue None. Such a session then goes past the `<cache>` namespaces.
   */
  cacheTenant?: () => string | number | undefined;
  /**
   * Receives each statement at `debug`, and slow statements and warnings at `warn`. pino and the console fit.
   * @defaultValue None. Warnings then go to `process.emitWarning`.
   */
  logger?: Logger;
  /** When a statement is logged as slow, and whether its values are logged. */
  log?: LogOptions;
  /** Functions that run around every statement. The first is the outermost. */
  plugins?: readonly Plugin[];
  /**
   * Reloads mapper files when they change. It is meant for development.
   * @defaultValue `false`
   */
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
  cacheTenant: { expected: 'a function', accepts: (value) => typeof value === 'function' },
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
