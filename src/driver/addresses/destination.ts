import { isObject } from '../../support/kinds';
import { overlay } from '../../support/options';
import type { DriverOptions } from '../driver';
import type { Address, Endpoint, ServerRole } from './model';
import { MYSQL2_OPTIONS } from './mysql-parameters';
import { readParameters } from './parameters';
import { PG_OPTIONS } from './postgres-parameters';
import { BETTER_SQLITE_OPTIONS } from './sqlite-parameters';
import { resolveTls, type Tls, TLS_STAYS_ON } from './tls';

/** An address with `driverOptions` merged in: all that a driver needs to connect. */
export interface Destination {
  readonly dialect: Address['dialect'];
  readonly hosts: readonly Endpoint[];
  readonly role: ServerRole;
  readonly shufflesHosts: boolean;
  readonly searchPath: string | undefined;
  readonly tls: Tls;
  /** Under the driver's own names, without `host`, `port` and `ssl`. */
  readonly options: DriverOptions;
  readonly pool: Address['pool'];
  readonly timezone: string | undefined;
  readonly complaints: readonly string[];
}

const OWN_NAMES = { mysql: MYSQL2_OPTIONS, postgresql: PG_OPTIONS, sqlite: BETTER_SQLITE_OPTIONS };
const PLACES = ['host', 'port', 'socketPath'];

/** `driverOptions` win over the address, name by name. A name that the driver lacks is read as a URL's parameter is. */
export function destinationOf(written: Address, driverOptions: DriverOptions): Destination {
  const address = structuredClone(written);
  const own = Object.entries(driverOptions).filter(([, value]) => value !== undefined);
  const isParameter = ([name, value]: [string, unknown]): boolean => {
    if (!['string', 'number', 'boolean'].includes(typeof value)) return false;
    return name === 'host' || name === 'port' || !OWN_NAMES[address.dialect].has(name);
  };
  readParameters(
    address,
    own.filter(isParameter).map(([name, value]) => ({ name, value: String(value) })),
  );
  const given = Object.fromEntries(own.filter((entry) => !isParameter(entry)));
  const { user, password, database, dialect, hosts } = address;
  const { ssl, ...options } = overlay<Record<string, unknown>>(
    {},
    { user, password, database },
    address.options,
    given,
  );
  const tls = resolveTls(address, mergedSsl(address, ssl));
  if (address.searchPath !== undefined && /search_path/i.test(String(options.options))) {
    address.complaints.push('The schema parameter has no effect, since "options" sets the search_path.');
    address.searchPath = undefined;
  }
  // On MySQL, read_only does not hold an administrator back, so a replica must never stand in for the primary.
  const usualRole = dialect === 'mysql' && hosts.length > 1 ? 'read-write' : 'any';
  return {
    dialect,
    hosts,
    role: address.role ?? usualRole,
    shufflesHosts: address.shufflesHosts ?? false,
    searchPath: address.searchPath,
    tls,
    options,
    pool: address.pool,
    timezone: address.timezone,
    complaints: address.complaints,
  };
}

/** A URL may hold an `ssl` object too, as JSON. */
function mergedSsl({ options, complaints }: Address, ssl: unknown): unknown {
  if (options.ssl && !ssl) {
    complaints.push(TLS_STAYS_ON);
    return options.ssl;
  }
  // pg hides the key of an object that it has seen.
  return isObject(options.ssl) && isObject(ssl) ? { key: ssl.key, ...options.ssl, ...ssl } : ssl;
}

/** A replica shares the primary's `driverOptions`, but for those that say where the primary is. */
export function replicaDestinationOf(address: Address, driverOptions: DriverOptions): Destination {
  const shared = Object.entries(driverOptions).filter(([name]) => !PLACES.includes(name));
  return destinationOf({ ...address, role: address.role ?? 'any' }, Object.fromEntries(shared));
}
