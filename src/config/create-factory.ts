import { basename } from 'node:path';
import { FactoryCaches } from '../cache/factory-caches';
import { MemoryBackend } from '../cache/memory-backend';
import { resolveCacheOptions } from '../cache/session-cache';
import { SharedBackend } from '../cache/shared-backend';
import type { CacheStore } from '../cache/store';
import type { Connection, Driver } from '../driver/driver';
import { driverFor, driverForPool } from '../driver/open';
import { Pool } from '../driver/pool';
import { Replicas } from '../driver/replicas';
import { Activity } from '../engine/activity';
import type { Engine } from '../engine/engine';
import { Observer } from '../engine/observer';
import { SchemaCache } from '../engine/schema-cache';
import type { Catalog } from '../mapper/catalog';
import { Documents } from '../mapper/documents';
import { loadMapperFiles } from '../mapper/files';
import { resolveSettings } from '../mapper/settings';
import type { SessionFactory } from '../session/api';
import { Factory } from '../session/factory';
import { Library } from '../session/library';
import { sqlText } from '../sql/sql-text';
import { defaultSyntax, type Syntax } from '../sql/syntax';
import { explain, MapperError, TybatisError } from '../support/errors';
import { controlFailure } from '../transaction/control-failure';
import { Zone } from '../values/zone';
import type { FactoryOptions } from './options';
import { catalogOptionsFor, resolveSetup, type Setup } from './resolve';
import { reloadOnChange } from './watch';

/**
 * Makes the factory that runs statements on one database. It compiles every mapper and opens one connection, so that a
 * mistake shows at start-up.
 *
 * @throws `INVALID_OPTION` if an option, setting or URL is wrong.
 * @throws `FILE_UNREADABLE` if a path cannot be read or holds no mapper.
 * @throws `INVALID_XML`, `INVALID_MAPPER` or another code on a `MapperError`, if a mapper is wrong.
 * @throws `DRIVER_MISSING` if the database's driver is not installed.
 * @throws `CONNECTION_FAILED` if the database cannot be reached.
 * @example
 * ```ts
 * const factory = await createSessionFactory({
 *   url: 'postgres://shop:secret@localhost/shop',
 *   mappers: 'mapper',
 *   settings: { mapUnderscoreToCamelCase: true },
 * });
 * ```
 */
export async function createSessionFactory(options: FactoryOptions): Promise<SessionFactory> {
  const setup = await resolveSetup(options);
  const settings = resolveSettings(setup.catalog.settings);
  const zone = new Zone(settings.timezone);
  const driver = driverOf(setup, zone);
  const observer = new Observer(driver, options.logger, options.log);
  const warn = (message: string): void => observer.warn(message);
  const pool = new Pool(driver, setup.pool);
  const sessionCache = resolveCacheOptions(
    settings.localCacheScope === 'STATEMENT' ? false : (options.cache ?? setup.file.cache),
  );
  const replicas = replicasOf(setup, driver, zone, warn);

  // A manager's documents are only copied when there is something to add, so that it can go on loading.
  const documents =
    (setup.paths.length > 0 ? setup.manager?.documents.copy(settings) : setup.manager?.documents) ??
    new Documents(settings);
  await loadMapperFiles(documents, setup.paths);
  const caches = new FactoryCaches(sessionCache);
  const engine: Engine = {
    settings,
    driver,
    pool,
    replicas,
    caches,
    observer,
    schema: new SchemaCache(),
    plugins: options.plugins ?? [],
    cacheTenant: options.cacheTenant,
    activity: new Activity(),
  };

  try {
    const syntax = await connect(engine, options.cacheStore);
    const library = new Library(documents, setup.classes, {
      syntax,
      options: catalogOptionsFor(setup, driver.dialect),
      check: (catalog) => checkCatalog(catalog, setup, options),
      warnOnce: (message) => observer.warnOnce(message),
    });
    library.watch(() => {
      if (library.catalog.cacheSpecs().length > 0) caches.enableNamespaces(new MemoryBackend());
    });
    const paths = [...(setup.manager?.paths ?? []), ...setup.paths];
    const stopWatching = options.watch
      ? await reloadOnChange(paths, documents, (next) => library.replace(next), warn)
      : () => {};
    return new Factory({ engine, library }, stopWatching) as unknown as SessionFactory;
  } catch (error) {
    await pool.close();
    throw error;
  }
}

export function driverOf({ ownPool, address, driverOptions }: Setup, zone: Zone): Driver {
  if (ownPool) return driverForPool(ownPool, zone);
  if (address) return driverFor(address, driverOptions, zone);
  throw new TybatisError(
    'INVALID_OPTION',
    'No database was given. Pass "url" (is its environment variable set?), a "config" file that names one, or a pool of your own as "pool".',
  );
}

function replicasOf(
  { replicas, driverOptions, pool }: Setup,
  primary: Driver,
  zone: Zone,
  warn: (message: string) => void,
): Replicas | undefined {
  if (replicas.length === 0) return undefined;
  if (primary.singleConnection || replicas.some(({ dialect }) => dialect !== primary.dialect)) {
    throw new TybatisError(
      'INVALID_OPTION',
      '"replicas" must be servers of the same kind as the primary: MySQL or MariaDB, or PostgreSQL.',
    );
  }
  return new Replicas(
    replicas.map((address) => new Pool(driverFor(address, driverOptions, zone), pool)),
    warn,
  );
}

/** What only a factory can judge: whether it was given what stands in for Java classes. */
function checkCatalog(catalog: Catalog, { file }: Setup, { cacheStore }: FactoryOptions): void {
  const foreign = cacheStore ? undefined : catalog.cacheSpecs().find(({ foreignType }) => foreignType !== undefined);
  if (foreign) {
    const advice =
      'Pass a "cacheStore" to stand in for it, such as redisStore() from tybatis/redis, or remove "type" to cache in memory.';
    throw new MapperError('UNSUPPORTED', `The cache type ${foreign.foreignType} is Java code. ${advice}`, foreign.at);
  }
  const typed = Object.entries(file.handlerNames ?? {});
  for (const { name, at } of file.handlers ?? []) {
    try {
      catalog.registry.conversionOf({
        typeHandler: name,
        javaType: typed.find(([, handler]) => handler === name)?.[0],
      });
    } catch (error) {
      throw new MapperError('UNKNOWN_REFERENCE', explain(error)[0], at);
    }
  }
}

/** Proves that the database can be reached, and learns how it reads SQL. */
async function connect(engine: Engine, store: CacheStore | undefined): Promise<Syntax> {
  const { pool, driver } = engine;
  const connection = await pool.acquire();
  try {
    const syntax = await connection.readSyntax();
    if (store) await enableStore(engine, store, connection);
    return syntax;
  } catch (error) {
    throw controlFailure(error, driver, 'select');
  } finally {
    pool.release(connection);
  }
}

/** A store may serve several databases, so its entries are kept under what this one calls itself. */
async function enableStore(
  { driver, settings, observer, caches }: Engine,
  store: CacheStore,
  connection: Connection,
): Promise<void> {
  const { sets } = await connection.execute(sqlText(driver.identitySql, defaultSyntax(driver.dialect)), []);
  const scope = {
    identity: `${String(sets[0].rows[0][0])} ${settings.timezone}`,
    database: basename(driver.target.database ?? ''),
  };
  caches.enableNamespaces(new SharedBackend(store, scope, (message) => observer.warn(message)));
}
