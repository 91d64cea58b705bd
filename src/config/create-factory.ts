import { FactoryCaches } from '../cache/factory-caches';
import { MemoryBackend } from '../cache/memory-backend';
import { resolveCacheOptions } from '../cache/session-cache';
import { SharedBackend } from '../cache/shared-backend';
import type { CacheStore } from '../cache/store';
import type { Driver } from '../driver/driver';
import { type DriverContext, driverFor, driverForPool } from '../driver/open';
import { Pool } from '../driver/pool';
import { Replicas } from '../driver/replicas';
import { Activity } from '../engine/activity';
import type { Engine } from '../engine/engine';
import { Observer } from '../engine/observer';
import { SchemaCache } from '../engine/schema-cache';
import type { Catalog } from '../mapper/catalog';
import { Documents } from '../mapper/documents';
import { loadMapperFiles } from '../mapper/files';
import { resolveSettings, type Settings } from '../mapper/settings';
import type { SessionFactory } from '../session/api';
import { Factory } from '../session/factory';
import { Library } from '../session/library';
import type { Syntax } from '../sql/syntax';
import { explain, MapperError, TybatisError } from '../support/errors';
import { overlay } from '../support/options';
import { controlFailure } from '../transaction/control-failure';
import { Zone } from '../values/zone';
import type { FactoryOptions } from './options';
import { catalogOptionsFor, resolveSetup, type Setup } from './resolve';
import { storeScopeOf } from './store-scope';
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
  const context = driverContextOf(settings, (message) => observer.warnOnce(message));
  const driver = driverOf(setup, context);
  const observer: Observer = new Observer(driver, options.logger, options.log);
  const warn = (message: string): void => observer.warn(message);
  for (const complaint of setup.complaints) context.complain(complaint);
  const pool = new Pool(driver, setup.pool);
  const sessionCache = resolveCacheOptions(
    settings.localCacheScope === 'STATEMENT' ? false : (options.cache ?? setup.file.cache),
  );
  const replicas = replicasOf(setup, driver, context, warn);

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

export function driverContextOf(
  { timezone, strict, namedStatements }: Required<Pick<Settings, 'timezone' | 'strict' | 'namedStatements'>>,
  warnOnce: (message: string) => void,
): DriverContext {
  const complain = (message: string): void => {
    if (strict) throw new TybatisError('INVALID_OPTION', `${message} settings.strict makes this an error.`);
    warnOnce(message);
  };
  return { zone: new Zone(timezone), namedStatements, complain };
}

export function driverOf({ ownPool, address }: Setup, context: DriverContext): Driver {
  if (ownPool) return driverForPool(ownPool, context);
  if (address) return driverFor(address, context);
  throw new TybatisError(
    'INVALID_OPTION',
    'No database was given. Pass "url" (is its environment variable set?), a "config" file that names one, or a pool of your own as "pool".',
  );
}

function replicasOf(
  { replicas, pool }: Setup,
  primary: Driver,
  context: DriverContext,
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
    replicas.map((address) => new Pool(driverFor(address, context), overlay(address.pool, pool))),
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
  const { pool, driver, observer, caches } = engine;
  const connection = await pool.acquire();
  try {
    const syntax = await connection.readSyntax();
    if (store) {
      const scope = await storeScopeOf(engine, connection);
      caches.enableNamespaces(new SharedBackend(store, scope, (message) => observer.warn(message)));
    }
    return syntax;
  } catch (error) {
    throw controlFailure(error, driver, 'select');
  } finally {
    pool.release(connection);
  }
}
