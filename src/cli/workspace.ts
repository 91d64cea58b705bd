import type { Database } from '../analysis/database';
import type { FactoryOptions } from '../config/options';
import { typedValue } from '../config/properties';
import { catalogOptionsFor, resolveSetup, type Setup } from '../config/resolve';
import { parseAddress } from '../driver/address';
import { IN_MEMORY } from '../driver/addresses/sqlite-parameters';
import { commonFunction } from '../expression/common-functions';
import { Catalog } from '../mapper/catalog';
import { Documents } from '../mapper/documents';
import { loadMapperFiles } from '../mapper/files';
import { type CatalogOptions, mergeOptions } from '../mapper/options';
import type { Syntax } from '../sql/syntax';
import { Fault, type Report } from '../support/errors';
import { scalarOfHandler } from '../values/scalars';
import { readConfigModule } from './config-module';
import { connect } from './connect';
import { applySchema, type SchemaSource } from './schema/apply';
import { makeScratch } from './schema/scratch';
import { Misuse } from './terminal';

/** The flags that every subcommand takes. */
export interface CommonFlags {
  readonly url?: string;
  readonly config?: string;
  readonly environment?: string;
  readonly schema?: readonly string[];
  readonly databaseId?: string;
  readonly var?: readonly string[];
  readonly set?: readonly string[];
}

const DEFAULT_FOLDER = 'mapper';

function pairs(flag: string, written: readonly string[] = []): [string, string][] {
  return written.map((pair) => {
    const [name, value] = pair.split(/=(.*)/s);
    if (value === undefined) throw new Misuse(`${flag} takes name=value, and "${pair}" has no "=".`);
    return [name, value];
  });
}

/** The factory's options, from the flags and the configuration. */
export async function factoryOptionsOf(paths: readonly string[], flags: CommonFlags): Promise<FactoryOptions> {
  const base: FactoryOptions = (await readConfigModule(flags.config))?.options ?? { config: flags.config };
  // Only a server that is named on the command line gets a scratch database.
  const inMemory = flags.schema !== undefined && (!flags.url || parseAddress(flags.url).dialect === 'sqlite');
  const options: FactoryOptions = {
    ...base,
    url: inMemory ? 'sqlite::memory:' : (flags.url ?? base.url),
    // They are for the database that the schema stands in for.
    ...(flags.schema && { pool: undefined, replicas: [] }),
    ...(inMemory && { driverOptions: undefined }),
    environment: flags.environment ?? base.environment,
    databaseId: flags.databaseId ?? base.databaseId,
    mappers: paths.length > 0 ? paths : base.mappers,
    variables: { ...base.variables, ...Object.fromEntries(pairs('--var', flags.var)) },
    settings: {
      ...base.settings,
      ...Object.fromEntries(pairs('--set', flags.set).map(([name, value]) => [name, typedValue(value)])),
    },
    // Java plugins do not bear on what the mappers say.
    plugins: base.plugins ?? [],
    watch: false,
  };
  const setup = await resolveSetup(options, false);
  const url =
    options.url ?? (setup.ownPool || setup.file.connection?.() ? undefined : process.env.DATABASE_URL || undefined);
  const address = url ? parseAddress(url) : undefined;
  const isSqlite = address?.dialect === 'sqlite' && address.database !== IN_MEMORY;
  return {
    ...options,
    url,
    mappers: setup.paths.length > 0 || setup.manager ? options.mappers : DEFAULT_FOLDER,
    // A misspelt path must not become a new, empty database.
    driverOptions: isSqlite ? { fileMustExist: true, ...options.driverOptions } : options.driverOptions,
  };
}

export const NO_DATABASE = 'This needs a database. Give --url, --schema or --config, or set DATABASE_URL.';

/** `undefined` when no database was named. */
export async function openDatabase(setup: Setup, schema: readonly string[] | undefined): Promise<Database | undefined> {
  if (!setup.address && !setup.ownPool) return undefined;
  if (!schema) return connect(setup);
  const source = schemaSourceOf(setup, schema);
  if (setup.address?.dialect === 'sqlite') {
    const database = await connect(setup);
    await applySchema(database, source).catch((error: unknown) => database.close().then(() => Promise.reject(error)));
    return database;
  }
  const scratch = await makeScratch(setup, source);
  const database = await connect(scratch.setup).catch((error: unknown) =>
    scratch.drop().then(() => Promise.reject(error)),
  );
  return { ...database, close: () => database.close().finally(scratch.drop) };
}

export function schemaSourceOf({ catalog }: Setup, paths: readonly string[]): SchemaSource {
  return { paths, variables: catalog.variables ?? {} };
}

export async function loadDocuments({ manager, paths, catalog }: Setup, report: Report): Promise<Documents> {
  const documents = manager?.documents.copy(catalog.settings) ?? new Documents(catalog.settings);
  await loadMapperFiles(documents, paths, report);
  return documents;
}

export function catalogOf(
  documents: Documents,
  setup: Setup,
  syntax: Syntax | undefined,
  report: Report,
  databaseId?: string,
): Catalog {
  const dialect = syntax?.dialect === 'generic' ? undefined : syntax?.dialect;
  const options = mergeOptions(dialect ? catalogOptionsFor(setup, dialect) : setup.catalog, { databaseId });
  return new Catalog(documents.all(), mergeOptions(standIns(documents, options), options), { syntax, report });
}

/** The application registers its functions and type handlers in code. Where we are not given those, they are no fault. */
function standIns(documents: Documents, given: CatalogOptions): CatalogOptions {
  const text = documents
    .all()
    .map(({ at }) => at.source.text)
    .join('\n');
  const unknown = (): never => {
    throw new Fault('it calls a function of the application. Register it in a tybatis.config.ts');
  };
  const calls = Object.keys(given.functions ?? {}).length > 0 ? [] : [...text.matchAll(/@([\w.$]*)@(\w+)/g)];
  const named = [...text.matchAll(/typeHandler\s*=\s*["']?\s*([\w.$]+)/g)].map(([, name]) => name);
  const handlers =
    Object.keys(given.typeHandlers ?? {}).length > 0 ? [] : [...named, ...Object.values(given.handlerNames ?? {})];
  const isBuiltIn = (name: string): boolean =>
    scalarOfHandler(name) !== undefined ||
    (/Enum(Ordinal)?TypeHandler$/.test(name) && Object.keys(given.types ?? {}).length > 0);
  return {
    functions: Object.fromEntries(
      calls
        .filter(([, owner, name]) => !commonFunction(owner, name))
        .map(([, owner, name]) => [`${owner || 'java.lang.Math'}@${name}`, unknown]),
    ),
    typeHandlers: Object.fromEntries(
      handlers.filter((name) => !isBuiltIn(name)).map((name) => [name, { fromDatabase: unknown }]),
    ),
  };
}
