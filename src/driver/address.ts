import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TybatisError } from '../support/errors';
import { parseHosts } from './addresses/hosts';
import { type Address, emptyAddress, invalidUrl, type Parameter } from './addresses/model';
import { readParameters } from './addresses/parameters';
import { IN_MEMORY } from './addresses/sqlite-parameters';
import type { Target } from './driver';

export interface UrlContext {
  /** Parameters from outside the URL, such as a data source's `driver.*` properties. They win over its own. */
  readonly parameters?: readonly Parameter[];
  /** Where a relative SQLite path starts. */
  readonly folder?: string;
}

const DIALECTS = new Map<string, Address['dialect']>([
  ['mysql', 'mysql'],
  ['mysql2', 'mysql'],
  ['mariadb', 'mysql'],
  ['postgres', 'postgresql'],
  ['postgresql', 'postgresql'],
]);
const FORMS = 'Use mysql://user:password@host/database, mariadb://…, postgres://…, sqlite:path or sqlite::memory:.';
const SERVER_URL = /^([a-z][\w+]*)(?::([a-z]+))?:\/\/([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/is;
/** One `name=value` of libpq's other form, `host=db dbname='my shop'`. */
const KEYWORD = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|(?!')((?:[^\s\\]|\\.)*))/gsy;

/** Reads a URL, a JDBC URL or libpq's keywords. No message repeats it, since it may hold a password. */
export function parseAddress(url: string, context: UrlContext = {}): Address {
  const isJdbc = /^jdbc:/i.test(url.trim());
  const text = isJdbc ? withoutJdbc(url.trim()) : url.trim();
  const [address, parameters] = split(text, { isJdbc, folder: context.folder });
  readParameters(address, [...parameters, ...(context.parameters ?? [])]);
  return address;
}

export function describeTarget({ host, port, database }: Target): string {
  return host === undefined ? (database ?? 'the database') : `${host}:${port}/${database ?? ''}`;
}

interface Origin {
  readonly isJdbc: boolean;
  readonly folder: string | undefined;
}

function split(text: string, origin: Origin): [Address, Parameter[]] {
  if (/^(sqlite:(?!\/\/$)|file:)./is.test(text)) return splitSqliteUrl(text, origin);
  if (/^\w+\s*=/.test(text) && /\b(host|dbname)\s*=/.test(text)) return splitKeywords(text);
  return splitServerUrl(text, origin);
}

function withoutJdbc(url: string): string {
  const text = url.slice('jdbc:'.length);
  const product = /^\w*/.exec(text)?.[0] ?? '';
  if (/^(mysql|mariadb|postgresql|sqlite)$/i.test(product))
    return text.replace(/^postgresql:(?!\/\/)/i, 'postgresql:///');
  throw new TybatisError(
    'UNSUPPORTED',
    `jdbc:${product} is not a database that tybatis runs on. Pass the "url" of a MySQL, MariaDB, PostgreSQL or SQLite database.`,
  );
}

function parametersOf(query: string, { isJdbc }: Origin): Parameter[] {
  // In JDBC a plus is a plus, as in GMT+8.
  const search = new URLSearchParams(isJdbc ? query.replaceAll('+', '%2B') : query);
  return [...search].map(([name, value]) => ({ name, value }));
}

function splitServerUrl(text: string, origin: Origin): [Address, Parameter[]] {
  const [, scheme, strategy, authority, path = '', query = ''] = SERVER_URL.exec(text) ?? [];
  if (scheme === undefined) throw invalidUrl(FORMS);
  const dialect = DIALECTS.get(scheme.toLowerCase());
  if (!dialect) throw new TybatisError('INVALID_OPTION', `The database "${scheme}" is not supported. ${FORMS}`);
  const address = emptyAddress(dialect, origin);
  if (strategy !== undefined) readStrategy(address, strategy.toLowerCase());
  try {
    const hasFragment = `${authority}${path}${origin.isJdbc ? '' : query}`.includes('#');
    if (hasFragment || path.includes('@')) throw new URIError();
    const hostsAt = authority.lastIndexOf('@') + 1;
    const [user, password = ''] = authority.slice(0, Math.max(0, hostsAt - 1)).split(/:(.*)/s);
    // Without a host, a login is for this machine, whatever PGHOST says.
    address.hosts = parseHosts(authority.slice(hostsAt) || (hostsAt > 0 ? 'localhost' : ''));
    address.user = decodeURIComponent(user) || undefined;
    address.password = decodeURIComponent(password) || undefined;
    address.database = decodeURIComponent(path) || undefined;
  } catch {
    throw invalidUrl(`Percent-encode any of # ? / % @ in the password, as encodeURIComponent does. ${FORMS}`);
  }
  return [address, parametersOf(query, origin)];
}

/** The word in `jdbc:mysql:loadbalance://a,b/shop`. */
function readStrategy(address: Address, strategy: string): void {
  if (strategy === 'loadbalance') address.shufflesHosts = true;
  else if (strategy !== 'sequential' && strategy !== 'failover') {
    const advice = 'List the hosts that may be the primary in "url", and the others in "replicas".';
    throw new TybatisError('UNSUPPORTED', `The URL's ":${strategy}:" cannot be obeyed. ${advice}`);
  }
}

function splitKeywords(text: string): [Address, Parameter[]] {
  const matches = [...text.matchAll(KEYWORD)];
  if (matches.map(([whole]) => whole).join('') !== text || /;\s*[\w ]+=/.test(text.replace(/'(?:[^'\\]|\\.)*'/gs, '')))
    throw invalidUrl(FORMS);
  const parameters = matches.map(([, name, quoted, bare]) => ({
    name,
    value: (quoted ?? bare).replace(/\\(.)/gs, '$1'),
  }));
  return [emptyAddress('postgresql'), parameters];
}

function splitSqliteUrl(text: string, origin: Origin): [Address, Parameter[]] {
  const address = emptyAddress('sqlite', origin);
  const written = text.replace(/^sqlite:(\/\/)?/i, '');
  const placed = (path: string): string => (origin.folder && path !== IN_MEMORY ? resolve(origin.folder, path) : path);
  // A ? that no parameter follows is part of the file's name.
  const [location, query = ''] = written.split(origin.isJdbc ? /\?(.*)/s : /\?(?=[\w.-]+=)(.*)/s);
  const path = sqlitePathOf(location);
  if (path !== written && existsSync(placed(written))) {
    // Reading the URL's parts would swap a file that holds data for an empty one.
    address.database = placed(written);
    address.complaints.push(
      `A file is named by the whole of its SQLite URL, so that file is used. Rename it to ${path}.`,
    );
    return [address, []];
  }
  address.database = placed(path);
  return [address, parametersOf(query, origin)];
}

function sqlitePathOf(location: string): string {
  try {
    if (location.startsWith('file://')) return fileURLToPath(location);
    const path = location.startsWith('file:') ? decodeURIComponent(location.slice('file:'.length)) : location;
    if (path !== '') return path;
  } catch {
    // Reported below.
  }
  throw invalidUrl(`It names no file on this machine. ${FORMS}`);
}
