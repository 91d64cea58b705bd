import { dirname, resolve } from 'node:path';
import { anything, checkOptions, object, type Rule, text as textRule, whole } from '../support/options';
import { parseAddress } from '../driver/address';
import { displayName } from '../mapper/files';
import { resolveSettings } from '../mapper/settings';
import { MapperError, messageOf, TybatisError } from '../support/errors';
import { type Bag, isPlainObject } from '../support/kinds';
import type { Source } from '../support/place';
import { suggest } from '../support/suggest';
import { faultOfVariable } from '../template/variables';
import type { FileConfig } from './file-config';
import { LineFault, parseIni } from './ini';
import { interpolate, typedValue } from './properties';
import { offsetOfJsonError, offsetOfLine, placeOfKey } from './syntax-errors';

const textOrNumber: Rule = {
  expected: 'text',
  accepts: (value) => typeof value === 'string' || typeof value === 'number',
};
const CONNECTION_RULES = {
  url: textRule,
  driver: textRule,
  host: textRule,
  port: whole(1, 65_535),
  user: textOrNumber,
  password: textOrNumber,
  database: textOrNumber,
  poolSize: whole(1),
};
const FILE_RULES = {
  ...CONNECTION_RULES,
  connection: object,
  mappers: anything,
  replicas: anything,
  databaseId: textRule,
  settings: object,
  variables: object,
  pool: object,
  cache: anything,
  driverOptions: object,
};
const DRIVERS = ['mysql', 'mariadb', 'postgres', 'postgresql', 'sqlite'];
const SPELLINGS: Record<string, string | undefined> = { pool_size: 'poolSize', username: 'user' };
const TYPED = new Set(['port', 'poolSize', 'settings', 'pool', 'cache', 'driverOptions']);

/** Reads a TOML, JSON or INI file. Paths in it are relative to the file. */
export function readDataConfig(
  file: string,
  text: string,
  format: 'toml' | 'json' | 'ini',
  variables: Readonly<Bag>,
): FileConfig {
  const name = displayName(file);
  const source = { name, text: text.replace(/\r\n?/g, '\n'), secret: true };
  const parsed = parse(source, format);
  const unset = (variable: string): never => {
    throw new TybatisError(
      'INVALID_OPTION',
      `\${${variable}} is not set. Define it as an environment variable, or write \${${variable}:default}.`,
    );
  };
  const expand = (value: unknown, typed: boolean): unknown => {
    if (Array.isArray(value)) return value.map((item) => expand(item, typed));
    if (isPlainObject(value)) {
      const entries = Object.entries(value).map(([key, item]) => [SPELLINGS[key] ?? key, item] as const);
      return Object.fromEntries(
        entries.map(([key, item]) => [key, expand(item, (typed || TYPED.has(key)) && !/pass|user/i.test(key))]),
      );
    }
    const filled = typeof value === 'string' ? interpolate(value, variables, unset) : value;
    return typed && typeof filled === 'string' ? typedValue(filled) : filled;
  };
  const inFile = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      const lacksPlace = error instanceof TybatisError && !(error instanceof MapperError);
      throw lacksPlace ? new TybatisError(error.code, `${name}: ${error.message}`) : error;
    }
  };

  return inFile(() => {
    if (Array.isArray(parsed)) throw new TybatisError('INVALID_OPTION', 'The file must hold an object, not an array.');
    const data = expand(parsed, false) as Bag;
    checkSection(source, { what: 'option', section: data, rules: FILE_RULES });
    checkSection(source, { what: 'connection option', section: data.connection, rules: CONNECTION_RULES });
    const {
      mappers,
      replicas,
      databaseId,
      settings,
      variables: own,
      cache,
    } = data as Bag & Pick<FileConfig, 'databaseId' | 'settings' | 'variables' | 'cache'>;
    const list = (value: unknown): string[] =>
      typeof value === 'string' ? value.split(/\s*,\s*(?![^{]*\})/) : ((value ?? []) as string[]);
    // A comma inside a URL stands between its hosts.
    const urls = (value: unknown): string[] =>
      typeof value === 'string' ? value.split(/\s*,\s*(?=[a-z][\w:]*:\/\/)/i) : list(value);
    resolveSettings(settings);
    for (const [key, value] of Object.entries(own ?? {})) {
      const fault = faultOfVariable(key, value);
      if (fault) throw new MapperError('INVALID_OPTION', fault, placeOfKey(source, key));
    }
    for (const key of ['mappers', 'replicas']) {
      const items: unknown = list(data[key]);
      if (Array.isArray(items) && items.every((item) => typeof item === 'string' && !item.includes('\0'))) continue;
      const reason = `"${key}" must be text or a list of texts, with no NUL in them.`;
      throw new MapperError('INVALID_OPTION', reason, placeOfKey(source, key));
    }
    return {
      databaseId,
      settings,
      variables: own,
      cache,
      replicas: replicas === undefined ? undefined : urls(replicas),
      mappers: async () => list(mappers).map((path) => resolve(dirname(file), path)),
      connection: () => inFile(() => connectionOf({ ...data, ...(data.connection as Bag) }, dirname(file), source)),
    };
  });
}

/** An error has the place of its key, and that key as the file spells it. */
function checkSection(
  source: Source,
  { what, section, rules }: { what: string; section: unknown; rules: Readonly<Record<string, Rule>> },
): void {
  if (!isPlainObject(section)) return checkOptions(what, section, rules);
  for (const [key, value] of Object.entries(section)) {
    const other = Object.keys(SPELLINGS).find((spelling) => SPELLINGS[spelling] === key);
    const written = other !== undefined && source.text.includes(other) ? other : key;
    try {
      checkOptions(what, { [written]: value }, written === key ? rules : { [written]: rules[key] });
    } catch (error) {
      throw new MapperError('INVALID_OPTION', messageOf(error), placeOfKey(source, written));
    }
  }
}

function connectionOf(data: Bag, folder: string, source: Source): ReturnType<NonNullable<FileConfig['connection']>> {
  const [url, driver, host, user, password, database] = ['url', 'driver', 'host', 'user', 'password', 'database'].map(
    (key) => (data[key] === undefined ? undefined : String(data[key])),
  );
  if (url === undefined && host === undefined && database === undefined) return undefined;
  const port = data.port as number | undefined;
  const scheme = driver?.toLowerCase() ?? (port === 5432 ? 'postgres' : 'mysql');
  if (url === undefined && !DRIVERS.includes(scheme)) {
    const reason = `"driver" must be one of ${DRIVERS.join(', ')}.${suggest(scheme, DRIVERS)}`;
    throw new MapperError('INVALID_OPTION', reason, placeOfKey(source, 'driver'));
  }
  const isSqlite = url === undefined ? scheme === 'sqlite' : /^\s*(jdbc:)?(sqlite|file):/i.test(url);
  const parts = isSqlite ? {} : { host, port, user, password, database };
  const parameters = Object.entries(parts).flatMap(([name, value]) =>
    value === undefined ? [] : [{ name, value: String(value) }],
  );
  const address = parseAddress(url ?? (isSqlite ? `sqlite:${database}` : `${scheme}:///`), { parameters, folder });
  if (isSqlite && url !== undefined && database !== undefined)
    address.database = parseAddress(`sqlite:${database}`, { folder }).database;
  return {
    address,
    driverOptions: data.driverOptions as Bag | undefined,
    pool: { size: data.poolSize as number | undefined, ...(data.pool as Bag) },
  };
}

/** smol-toml has a CommonJS build, but no types for it. */
const parseToml = (text: string): unknown => (require('smol-toml') as { parse(text: string): unknown }).parse(text);

const PARSERS = { toml: parseToml, json: (text: string): unknown => JSON.parse(text), ini: parseIni };

/** The parsers' own messages quote the file, which may hold a password, so only their positions and TOML's reason are used. */
function parse(source: Source, format: keyof typeof PARSERS): unknown {
  const { text } = source;
  try {
    return PARSERS[format](text);
  } catch (error) {
    const { line = 1, column = 1, message } = error as { line?: number; column?: number; message: string };
    const offset = format === 'json' ? offsetOfJsonError(text) : offsetOfLine(text, line, column);
    const reason = error instanceof LineFault ? message : /^Invalid TOML document: ([^\n]+)/.exec(message)?.[1];
    const detail = reason === undefined ? '' : `: ${reason}`;
    throw new MapperError('INVALID_OPTION', `This is not valid ${format.toUpperCase()}${detail}.`, { source, offset });
  }
}
