import { type Address, parseAddress } from '../driver/address';
import { TybatisError } from '../support/errors';
import { suggest } from '../support/suggest';

export interface JdbcConnection {
  readonly address: Address;
  readonly driverOptions: Record<string, unknown>;
  readonly timezone: string | undefined;
}

/** They tune the Java driver, or ask for what tybatis always does. */
const NO_MEANING =
  `useUnicode characterEncoding characterSetResults encoding autoReconnect autoReconnectForPools failOverReadOnly maxReconnects
  allowMultiQueries rewriteBatchedStatements reWriteBatchedInserts cachePrepStmts prepStmtCacheSize prepStmtCacheSqlLimit useServerPrepStmts
  zeroDateTimeBehavior tinyInt1isBit transformedBitIsBoolean yearIsDateType nullCatalogMeansCurrent nullNamePatternMatchesAll useInformationSchema
  remarks useLegacyDatetimeCode useJDBCCompliantTimezoneShift useTimezone forceConnectionTimeZoneToSession preserveInstants useCursorFetch
  defaultFetchSize defaultRowFetchSize useLocalSessionState useLocalTransactionState cacheResultSetMetadata cacheServerConfiguration
  elideSetAutoCommits maintainTimeStats socketTimeout loginTimeout tcpKeepAlive useOldAliasMetadataBehavior noAccessToProcedureBodies
  stringtype prepareThreshold binaryTransfer escapeSyntaxCallMode enabledTLSProtocols tlsVersions foreign_keys`
    .split(/\s+/)
    .map((name) => name.toLowerCase());
const UNDERSTOOD = [
  'user',
  'password',
  'useSSL',
  'requireSSL',
  'verifyServerCertificate',
  'sslMode',
  'ssl',
  'serverTimezone',
  'connectionTimeZone',
  'connectTimeout',
  'currentSchema',
  'ApplicationName',
  'allowPublicKeyRetrieval',
  'connectionCollation',
  'useAffectedRows',
  'useCompression',
];

/** Reads a JDBC URL, or one of ours. `extra` holds a data source's `driver.*` properties. */
export function parseJdbcUrl(url: string, extra: Readonly<Record<string, string>> = {}): JdbcConnection {
  if (!/^jdbc:/i.test(url.trim())) return { address: parseAddress(url), driverOptions: {}, timezone: undefined };
  const [location, search = ''] = url
    .trim()
    .slice('jdbc:'.length)
    .split(/\?(.*)/s);
  const product = /^\w*/.exec(location)?.[0] ?? '';
  if (!/^(mysql|mariadb|postgresql|sqlite)$/i.test(product)) {
    throw new TybatisError(
      'UNSUPPORTED',
      `jdbc:${product} is not a database that tybatis runs on. Pass the "url" of a MySQL, MariaDB, PostgreSQL or SQLite database.`,
    );
  }
  // In JDBC a plus is a plus, as in GMT+8.
  const written = [...new URLSearchParams(search.replaceAll('+', '%2B')), ...Object.entries(extra)];
  for (const [name] of written) {
    if ([...NO_MEANING, ...UNDERSTOOD].some((known) => known.toLowerCase() === name.toLowerCase())) continue;
    throw new TybatisError(
      'UNSUPPORTED',
      `The JDBC option "${name}" is not known here. Remove it, and pass what it does in "driverOptions".${suggest(name, [...UNDERSTOOD, ...NO_MEANING])}`,
    );
  }
  const options = new Map(written.map(([name, value]) => [name.toLowerCase(), value]));
  const address = parseAddress(location.replace(/^postgresql:(?!\/\/)/i, 'postgresql:///'));
  const isPostgres = address.dialect === 'postgresql';
  const on = (name: string): boolean => options.get(name)?.toLowerCase() === 'true';
  const zone = options.get('connectiontimezone') ?? options.get('servertimezone');
  const schema = options.get('currentschema');
  const driverOptions = {
    ssl: tlsOf(options, on),
    [isPostgres ? 'connectionTimeoutMillis' : 'connectTimeout']:
      Number(options.get('connecttimeout')) * (isPostgres ? 1000 : 1) || undefined,
    options: schema && `-c search_path=${schema.replace(/\s/g, '')}`,
    application_name: options.get('applicationname'),
    charset: options.get('connectioncollation'),
    flags: on('useaffectedrows') ? '-FOUND_ROWS' : undefined,
    compress: on('usecompression') || undefined,
    allowPublicKeyRetrieval: on('allowpublickeyretrieval') || undefined,
  };
  return {
    address: {
      ...address,
      user: options.get('user') ?? address.user,
      password: options.get('password') ?? address.password,
    },
    driverOptions: Object.fromEntries(Object.entries(driverOptions).filter(([, value]) => value !== undefined)),
    timezone: /^(local|server)$/i.test(zone ?? '') ? undefined : zone,
  };
}

/** TLS where the URL asks for it, with the certificate checked where it asks for that. */
function tlsOf(options: ReadonlyMap<string, string>, on: (name: string) => boolean): object | undefined {
  const mode = options.get('sslmode')?.toLowerCase();
  if (mode ? /^(disable|allow|prefer)/.test(mode) : !on('usessl') && !on('requiressl') && !on('ssl')) return undefined;
  const verified = mode ? mode.startsWith('verify') : on('verifyservercertificate') || on('ssl');
  return { rejectUnauthorized: verified, ...(mode === 'verify_identity' && { verifyIdentity: true }) };
}
