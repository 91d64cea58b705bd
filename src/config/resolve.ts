import { extname, resolve } from 'node:path';
import { parseAddress } from '../driver/address';
import { type Destination, destinationOf, replicaDestinationOf } from '../driver/addresses/destination';
import { isDriverPool } from '../driver/open';
import type { PoolOptions } from '../driver/pool-options';
import { displayName, type MapperPath, pathOf } from '../mapper/files';
import { MapperManager } from '../mapper/manager';
import { type CatalogOptions, mergeOptions } from '../mapper/options';
import { MapperError, TybatisError } from '../support/errors';
import type { Class } from '../support/kinds';
import { overlay } from '../support/options';
import { variablesOf } from '../template/variables';
import { decodeText, readBytes } from '../xml/decode';
import { readDataConfig } from './data-config';
import type { FileConfig } from './file-config';
import { readMybatisConfig } from './mybatis-config';
import { checkFactoryOptions, type FactoryOptions } from './options';

/** The caller's options laid over those of the configuration file. */
export interface Setup {
  readonly file: FileConfig;
  readonly address: Destination | undefined;
  readonly ownPool: object | undefined;
  readonly pool: PoolOptions;
  readonly replicas: readonly Destination[];
  /** What was given for the connection and has no effect. */
  readonly complaints: readonly string[];
  readonly catalog: CatalogOptions;
  readonly manager: MapperManager | undefined;
  readonly paths: readonly MapperPath[];
  readonly classes: readonly Class[];
}

const FORMATS: Record<string, 'toml' | 'json' | 'ini' | undefined> = {
  '.toml': 'toml',
  '.json': 'json',
  '.ini': 'ini',
  '.cfg': 'ini',
  '.conf': 'ini',
};
const PRODUCT_NAMES = { mysql: 'MySQL', postgresql: 'PostgreSQL', sqlite: 'SQLite' };

function readConfig({ config, environment, variables = {} }: FactoryOptions): FileConfig {
  const file = config === undefined ? '' : resolve(pathOf(config));
  const extension = extname(file).toLowerCase();
  if (environment !== undefined && extension !== '.xml')
    throw new TybatisError('INVALID_OPTION', '"environment" needs a mybatis-config.xml as "config".');
  if (config === undefined) return {};
  // They are put into the file's paths and addresses too.
  variablesOf(variables);
  const format = FORMATS[extension];
  if (!format && extension !== '.xml')
    throw new TybatisError('INVALID_OPTION', `${file} must end in .xml, .toml, .json or .ini.`);
  const text = decodeText(readBytes(file), displayName(file), true);
  return format ? readDataConfig(file, text, format, variables) : readMybatisConfig(file, text, environment, variables);
}

export async function resolveSetup(options: FactoryOptions, needsDatabase = true): Promise<Setup> {
  checkFactoryOptions(options);
  const file = readConfig(options);
  const ownPool = isDriverPool(options.pool) ? options.pool : undefined;
  if (ownPool && options.url) throw new TybatisError('INVALID_OPTION', 'Give "url" or a pool of your own, not both.');
  const usesFile = needsDatabase && !ownPool && !options.url;
  const connection = usesFile ? file.connection?.() : undefined;
  const written = options.url ? parseAddress(options.url) : connection?.address;
  const driverOptions = overlay({}, connection?.driverOptions, options.driverOptions);
  const address = written && destinationOf(written, driverOptions);
  const replicas = (options.replicas ?? file.replicas ?? []).map((url) =>
    replicaDestinationOf(parseAddress(url), driverOptions),
  );
  const complaints = [address, ...replicas].flatMap((each) => each?.complaints ?? []);
  if (replicas.some(({ timezone }) => timezone !== undefined && timezone !== address?.timezone))
    complaints.push("The time zone in a replica's URL has no effect. Replicas use that of the primary.");
  if (ownPool && replicas.length === 0 && Object.keys(driverOptions).length > 0)
    complaints.push('"driverOptions" have no effect on a pool of your own. Give them to the pool when you make it.');
  const [plugin] = options.plugins ? [] : (file.plugins ?? []);
  if (plugin) {
    const advice = 'Pass its replacement in "plugins", or plugins: [] to go without. For paging, use selectPage.';
    throw new MapperError(
      'UNSUPPORTED',
      `The plugin ${plugin.name} is Java code, which cannot run here. ${advice}`,
      plugin.at,
    );
  }

  const sources = [options.mappers ?? []].flat();
  const managers = sources.filter((source) => source instanceof MapperManager);
  if (managers.length > 1) throw new TybatisError('INVALID_OPTION', '"mappers" takes at most one MapperManager.');
  return {
    file,
    address,
    ownPool,
    pool: overlay<PoolOptions>(
      {},
      address?.pool,
      connection?.pool,
      ownPool ? undefined : (options.pool as PoolOptions | undefined),
    ),
    replicas,
    complaints,
    catalog: mergeOptions({ settings: { timezone: address?.timezone } }, file, managers[0]?.options, options),
    manager: managers[0],
    paths: [
      ...((await file.mappers?.(sources.length > 0)) ?? []),
      ...sources.filter(
        (source): source is MapperPath => typeof source !== 'function' && !(source instanceof MapperManager),
      ),
    ],
    classes: [...sources.filter((source) => typeof source === 'function'), ...(options.entities ?? [])],
  };
}

/** The options for compiling, once the database is known. */
export function catalogOptionsFor({ catalog, file }: Setup, dialect: Destination['dialect']): CatalogOptions {
  // Java's MariaDB driver names the product MariaDB, and MySQL's names it MySQL.
  const provided = (): string | undefined =>
    file.databaseIdOf?.(PRODUCT_NAMES[dialect]) ?? (dialect === 'mysql' ? file.databaseIdOf?.('MariaDB') : undefined);
  return { ...catalog, databaseId: catalog.databaseId ?? (file.databaseIdOf ? provided() : dialect) };
}
