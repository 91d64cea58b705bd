import { distance } from 'fastest-levenshtein';
import { suggest } from '../../support/suggest';
import { type Address, invalidUrl, type Parameter, type ParameterReaders } from './model';
import { MYSQL_PARAMETERS } from './mysql-parameters';
import { POSTGRES_PARAMETERS } from './postgres-parameters';
import { SERVER_PARAMETERS } from './server-parameters';
import { SQLITE_PARAMETERS } from './sqlite-parameters';
import { TLS_PARAMETERS } from './tls-parameters';
import { asFlag, fold, refusal } from './values';

const READERS: Readonly<Record<Address['dialect'], readonly ParameterReaders[]>> = {
  mysql: [MYSQL_PARAMETERS, SERVER_PARAMETERS, TLS_PARAMETERS],
  postgresql: [POSTGRES_PARAMETERS, SERVER_PARAMETERS, TLS_PARAMETERS],
  sqlite: [SQLITE_PARAMETERS],
};

/** They tune another client, or ask for what tybatis always does. */
const NO_MEANING = `useUnicode characterEncoding characterSetResults encoding autoReconnect autoReconnectForPools
  failOverReadOnly maxReconnects allowMultiQueries rewriteBatchedStatements reWriteBatchedInserts cachePrepStmts
  prepStmtCacheSize prepStmtCacheSqlLimit useServerPrepStmts zeroDateTimeBehavior tinyInt1isBit transformedBitIsBoolean
  yearIsDateType nullCatalogMeansCurrent nullNamePatternMatchesAll useInformationSchema remarks useLegacyDatetimeCode
  useJDBCCompliantTimezoneShift useTimezone forceConnectionTimeZoneToSession preserveInstants useCursorFetch
  defaultFetchSize defaultRowFetchSize useLocalSessionState useLocalTransactionState cacheResultSetMetadata
  cacheServerConfiguration elideSetAutoCommits maintainTimeStats socketTimeout loginTimeout tcpKeepAlive
  useOldAliasMetadataBehavior noAccessToProcedureBodies stringtype prepareThreshold binaryTransfer escapeSyntaxCallMode
  foreign_keys pgbouncer statement_cache_size supa reconnect parseTime sslcompression hostRecheckSeconds
  nullDatabaseMeansCurrent`.split(/\s+/);
const FOLDED_NO_MEANING = new Set(NO_MEANING.map(fold));

/** Words in the names of parameters that bear on security, or on where data goes. */
const WEIGHTY =
  /ssl|tls|cert|crypt|secure|verify|gss|krb|kerberos|auth|trust|keystore|pass(w|file|phrase)|pwd|token|secret|peer|channelbinding|socket|pipe|proxy|ssh|host|schema|searchpath|catalog|readonly|sessionvariables|^init|^(service|role|db|server|protocol|endpoint|options)$/;
/** A slip in one of these must not pass for a harmless parameter. */
const WEIGHTY_NAMES = 'sslmode useSSL requireSSL sslaccept sslrootcert schema currentSchema database password'.split(
  ' ',
);

/** As in `?pgbouncer=true?sslmode=require`, which would connect in clear text. */
const SWALLOWED = /[?;]([\w-]{0,20}(?:ssl|tls|schema)[\w-]{0,20})=/i;

/** Reads parameters into an address. Each is obeyed, refused, known to mean nothing here, or complained of. */
export function readParameters(address: Address, parameters: readonly Parameter[]): void {
  // The ports are matched with the hosts, so those come first.
  const isPort = ({ name }: Parameter): boolean => fold(name) === 'port';
  for (const parameter of parameters.toSorted((left, right) => Number(isPort(left)) - Number(isPort(right)))) {
    const key = fold(parameter.name);
    const swallowed = key.includes('password') ? undefined : SWALLOWED.exec(parameter.value)?.[1];
    if (swallowed)
      throw invalidUrl(`Write an & before "${swallowed}". It is now a part of the value of "${parameter.name}".`);
    const read = READERS[address.dialect].find((table) => table[key])?.[key];
    if (read) read(parameter, address);
    else if (!FOLDED_NO_MEANING.has(key))
      readUnknown(address, parameter, parameters[parameters.indexOf(parameter) - 1]);
  }
}

function readUnknown(address: Address, parameter: Parameter, previous: Parameter | undefined): void {
  const { name, value } = parameter;
  // Either may be the rest of a password that was not percent-encoded, so it is not named.
  if (name.includes('@')) throw invalidUrl('Percent-encode any ? in the password, as encodeURIComponent does.');
  if (value === '' && /password/i.test(previous?.name ?? '')) {
    address.complaints.push('The connection parameter after the password is not known. Write an & in it as %26.');
    return;
  }
  const key = fold(name);
  const hint = suggest(name, [...WEIGHTY_NAMES, ...NO_MEANING]);
  const isSlip = WEIGHTY_NAMES.some((known) => distance(key, fold(known)) <= 2);
  // An SQLite file has no login and no TLS, and what is turned off asks for nothing.
  const isMoot = address.dialect === 'sqlite' ? isForServers(key) : asFlag(value) === false;
  if (isSlip && !isMoot) throw refusal(parameter, `It is not known here.${hint}`);
  if (WEIGHTY.test(key) && !isMoot) {
    const advice = 'Remove it, or pass what it does in "driverOptions".';
    throw refusal(parameter, `It is not known here, and may bear on security or on where data goes. ${advice}${hint}`);
  }
  address.complaints.push(`The connection parameter "${name}" is not known here, and has no effect.${hint}`);
}

function isForServers(key: string): boolean {
  return [...READERS.mysql, ...READERS.postgresql].some((table) => table[key]);
}
