import { escape } from 'mysql2';
import type { Product } from './error-codes';
import { type NativeConnection, query } from './native';

/** What a new connection learns of its server and its own settings. */
export interface Server {
  readonly product: Product;
  /** Such as 1011 for 10.11. */
  readonly version: number;
  readonly identity: string;
  readonly isReadOnly: boolean;
  readonly limitsSelects: boolean;
  readonly chainsCommits: boolean;
  readonly speaksUtf8: boolean;
  /** MariaDB then refuses bulk commands. */
  readonly logsStatements: boolean;
  readonly connectionCollation: string;
  readonly databaseCollation: string;
}

/** Containers of one image may agree in all but their network card, which is the end of a UUID. */
const IDENTITY = "concat_ws(' ', @@hostname, @@port, @@datadir, @@server_id, right(uuid(), 12))";
const NO_SELECT_LIMIT = '18446744073709551615';
// With its own LIMIT, it has an answer under any sql_select_limit.
const READ_SERVER = `select version(), ${IDENTITY}, @@read_only, @@sql_select_limit, @@completion_type,
  @@character_set_client, @@character_set_results, @@collation_connection, @@collation_database
  /*M! , @@log_bin and @@binlog_format = 'STATEMENT' */ limit 1`;
/** A server counts its uptime in whole seconds. */
const UPTIME_SLACK_MS = 2000;

export async function readServer(native: NativeConnection): Promise<Server> {
  const [row] = await query(native, READ_SERVER);
  const [version, identity, readOnly, selectLimit, completion, client, results, connection, database] = row.map(String);
  const [major, minor] = version.split('.').map(Number);
  return {
    product: version.includes('MariaDB') ? 'mariadb' : 'mysql',
    version: major * 100 + minor,
    identity,
    isReadOnly: !/^(0|OFF)$/.test(readOnly),
    limitsSelects: selectLimit !== NO_SELECT_LIMIT,
    chainsCommits: /^(CHAIN|RELEASE)$/.test(completion),
    speaksUtf8: client === 'utf8mb4' && results === 'utf8mb4',
    logsStatements: Number(row.at(-1)) === 1,
    connectionCollation: connection,
    databaseCollation: database,
  };
}

/** Assignments that undo the settings which would cut results short, or turn COMMIT into something else. */
export function behaviourSettings({ limitsSelects, chainsCommits }: Server): string[] {
  const settings = ['autocommit = 1'];
  if (limitsSelects) settings.push(`sql_select_limit = ${NO_SELECT_LIMIT}`);
  if (chainsCommits) settings.push('completion_type = 0');
  return settings;
}

/** Assignments after which any text travels whole, and literals compare as `charset` says or as the database does. */
export function textSettings(
  { speaksUtf8, connectionCollation, databaseCollation }: Server,
  charset: string,
): string[] {
  if (!charset.startsWith('utf8mb4')) return [];

  // The collation of a narrower character set would turn some characters of a literal into "?".
  const wanted = [charset, databaseCollation, connectionCollation, 'utf8mb4_unicode_ci'].find((name) =>
    /^utf8mb4_/.test(name),
  );
  // init_connect and skip-character-set-client-handshake overrule what the login asked for.
  if (speaksUtf8 && wanted === connectionCollation) return [];
  // With collation_connection alone, MariaDB's parameters keep the login's collation and clash with literals.
  return [`names utf8mb4 collate ${escape(wanted)}`];
}

/** Whether it is the server that gave out a thread id `ageMs` ago, and has not been restarted since. */
export async function isSameServer(native: NativeConnection, server: Server, ageMs: number): Promise<boolean> {
  const [[identity]] = await query(native, `select ${IDENTITY} limit 1`);
  if (String(identity) !== server.identity) return false;
  const [status] = await query(native, "show global status like 'Uptime'");
  return status === undefined || Number(status[1]) * 1000 + UPTIME_SLACK_MS >= ageMs;
}
