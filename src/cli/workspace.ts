import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Database } from '../analysis/database';
import { driverContextOf, driverOf } from '../config/create-factory';
import type { FactoryOptions } from '../config/options';
import { typedValue } from '../config/properties';
import { catalogOptionsFor, resolveSetup, type Setup } from '../config/resolve';
import { parseAddress } from '../driver/address';
import { IN_MEMORY } from '../driver/addresses/sqlite-parameters';
import type { Connection } from '../driver/driver';
import { Pool } from '../driver/pool';
import { commonFunction } from '../expression/common-functions';
import { Catalog } from '../mapper/catalog';
import { Documents } from '../mapper/documents';
import { loadMapperFiles } from '../mapper/files';
import { type CatalogOptions, mergeOptions } from '../mapper/options';
import { resolveSettings } from '../mapper/settings';
import type { Syntax } from '../sql/syntax';
import { Fault, messageOf, type Report } from '../support/errors';
import { scalarOfHandler } from '../values/scalars';
import { decodeText, readBytes } from '../xml/decode';
import { Misuse } from './terminal';

/** The flags that every subcommand takes. */
export interface CommonFlags {
  readonly url?: string;
  readonly config?: string;
  readonly environment?: string;
  readonly schema?: string;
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

/** The factory's options, from the flags. A JavaScript `--config` gives them as its default export. */
export async function factoryOptionsOf(paths: readonly string[], flags: CommonFlags): Promise<FactoryOptions> {
  const isModule = /\.[cm]?js$/.test(flags.config ?? '');
  if (isModule && !existsSync(flags.config as string))
    throw new Misuse(`There is no configuration file at ${resolve(flags.config as string)}.`);
  const base = isModule
    ? ((await import(pathToFileURL(flags.config as string).href)) as { default: FactoryOptions }).default
    : { config: flags.config };
  if (flags.schema && flags.url) throw new Misuse('Give --url or --schema, not both.');
  const options: FactoryOptions = {
    ...base,
    url: flags.schema ? 'sqlite::memory:' : (flags.url ?? base?.url),
    environment: flags.environment ?? base?.environment,
    databaseId: flags.databaseId ?? base?.databaseId,
    mappers: paths.length > 0 ? paths : base?.mappers,
    variables: { ...base?.variables, ...Object.fromEntries(pairs('--var', flags.var)) },
    settings: {
      ...base?.settings,
      ...Object.fromEntries(pairs('--set', flags.set).map(([name, value]) => [name, typedValue(value)])),
    },
    // Java plugins do not bear on what the mappers say.
    plugins: base?.plugins ?? [],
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
export async function openDatabase(setup: Setup, schema: string | undefined): Promise<Database | undefined> {
  if (!setup.address && !setup.ownPool) return undefined;
  const context = driverContextOf(resolveSettings(setup.catalog.settings), (message) =>
    process.emitWarning(message, 'TybatisWarning'),
  );
  for (const complaint of setup.complaints) context.complain(complaint);
  const driver = driverOf(setup, context);
  const pool = new Pool(driver, { size: 1 });
  const connection = await pool.acquire();
  if (schema) await applySchema(connection, schema);
  const syntax = await connection.readSyntax();
  return { driver, connection, syntax, close: () => (pool.release(connection), pool.close()) };
}

export async function applySchema(connection: Connection, schema: string): Promise<void> {
  const sql = decodeText(readBytes(schema), schema).replace(/\r(?!\n)/g, '\n');
  await connection
    .control(sql)
    .catch((error: unknown) => Promise.reject(new Misuse(`${schema} does not run on SQLite: ${messageOf(error)}`)));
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
    throw new Fault('it calls a function of the application. Give a JavaScript --config that registers it');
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
