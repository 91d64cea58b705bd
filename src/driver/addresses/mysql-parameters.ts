import { readFileSync } from 'node:fs';
import type { Address, Parameter, ParameterReader } from './model';
import { flagOf, jsonOf, numberOf, readers, refusal, secondsAsMs, withoutEffect, wrongValue } from './values';

const PASSED_ON = `charset charsetNumber compress connectAttributes debug enableKeepAlive flags gracefulEnd insecureAuth
  keepAliveInitialDelay localAddress maxAllowedPacket maxPreparedStatements noBackslashEscapes stringifyObjects trace
  serverPublicKey password1 password2 password3 passwordSha1 uri`.split(/\s+/);
const FIXED = `bigNumberStrings dateStrings decimalNumbers disableEval jsonStrings multipleStatements namedPlaceholders
  nestTables pipelining queryFormat rowsAsArray supportBigNumbers typeCast`.split(/\s+/);
const OF_POOLS = 'maxIdle idleTimeout queueLimit resetOnRelease waitForConnections'.split(' ');

/** The names that mysql2 knows. */
export const MYSQL2_OPTIONS: ReadonlySet<string> = new Set([
  ...PASSED_ON,
  ...FIXED,
  ...OF_POOLS,
  ...`host port user password database socketPath ssl stream connectTimeout connectionLimit timezone authPlugins
    authSwitchHandler infileStreamFactory enableCleartextPlugin allowPublicKeyRetrieval`.split(/\s+/),
]);

/** As in mysql2's own URLs, a value may be JSON. */
function passOn(option: string): ParameterReader {
  return (parameter, { options }) => {
    const isJson = !option.startsWith('password') && /^(true|false|\d+|\{.*\}|\[.*\])$/s.test(parameter.value);
    options[option] = isJson ? jsonOf(parameter) : parameter.value;
  };
}

function flag(option: string): ParameterReader {
  return (parameter, { options }) => void (options[option] = flagOf(parameter));
}

/** To MySQL, a schema is a database. */
function readSchema(parameter: Parameter, address: Address): void {
  if (parameter.value === '' || parameter.value === address.database) return;
  // Prisma's first URL is for PostgreSQL, and this part of it often stays behind.
  if (parameter.value === 'public') address.complaints.push(withoutEffect(parameter, 'MySQL only has databases.'));
  else if (address.database === undefined) address.database = parameter.value;
  else throw refusal(parameter, "On MySQL a schema is a database, and the URL's path names another.");
}

/** A collation must not narrow the character set. Those of MySQL's `utf8` have twins in `utf8mb4`. */
function readCollation(parameter: Parameter, { options, complaints }: Address): void {
  const [, order] = /^utf8(?:mb[34])?_(\w+)$/i.exec(parameter.value) ?? [];
  if (order) options.charset = `utf8mb4_${order}`;
  else complaints.push(withoutEffect(parameter, 'Name a collation of utf8mb4.'));
}

export const MYSQL_PARAMETERS = readers({
  ...Object.fromEntries(PASSED_ON.map((option) => [option, passOn(option)])),
  [FIXED.join(' ')](parameter, { complaints }) {
    complaints.push(withoutEffect(parameter, 'tybatis sets that option of mysql2 itself.'));
  },
  [OF_POOLS.join(' ')](parameter, { complaints }) {
    complaints.push(withoutEffect(parameter, 'Use the "pool" option.'));
  },
  'socketPath socket unix_socket localSocket'({ value }, { options }) {
    // Prisma puts the path in brackets.
    options.socketPath = value.replace(/^\((.*)\)$/, '$1');
  },
  connectTimeout(parameter, { options }) {
    // connect_timeout is the mysql client's and Prisma's. connectTimeout is mysql2's and JDBC's.
    options.connectTimeout = /[-_]/.test(parameter.name) ? secondsAsMs(parameter) : numberOf(parameter);
  },
  'schema currentSchema': readSchema,
  'connectionCollation collation': readCollation,
  useCompression: flag('compress'),
  'allowPublicKeyRetrieval get-server-public-key': flag('allowPublicKeyRetrieval'),
  'enableCleartextPlugin allowCleartextPasswords': flag('enableCleartextPlugin'),
  'serverRSAPublicKeyFile server-public-key-path'(parameter, { options }) {
    try {
      options.serverPublicKey = readFileSync(parameter.value, 'utf8');
    } catch {
      throw wrongValue(parameter, 'the path of a file that can be read');
    }
  },
  useAffectedRows(parameter, { options }) {
    if (flagOf(parameter)) options.flags = [options.flags ?? [], '-FOUND_ROWS'].flat().join(',');
  },
  ApplicationName({ value }, { options }) {
    options.connectAttributes = { ...(options.connectAttributes as object), program_name: value };
  },
});
