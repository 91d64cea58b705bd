import type { Client } from 'pg';
import { TybatisError } from '../../support/errors';
import type { Zone } from '../../values/zone';
import type { ServerState } from '../host-list';
import { getTypeParser } from './types';

/** By name. `null` is a setting that this server lacks. */
export type Settings = Readonly<Record<string, string | null>>;

export interface Session extends ServerState {
  readonly settings: Settings;
  readonly searchPath: string;
  readonly schema: string | null;
  /** No pooler is in between. One would give the client a process id of its own making. */
  readonly isDirect: boolean;
}

/** Each changes how values are written or read. */
const NAMES = ['TimeZone', 'DateStyle', 'bytea_output', 'extra_float_digits', 'IntervalStyle', 'array_nulls'];
const READ_SESSION = `select pg_is_in_recovery(), current_setting('transaction_read_only'), current_setting('search_path'),
  current_schema(), pg_backend_pid(), ${NAMES.map((name) => `current_setting('${name}', true)`).join(', ')}`;

export async function readSession(client: Client): Promise<Session> {
  const { rows } = await client.query({ text: READ_SESSION, rowMode: 'array', types: { getTypeParser } });
  const [isStandby, readOnly, searchPath, schema, processId, ...values] = rows[0];
  const settings = Object.fromEntries(NAMES.map((name, at) => [name, values[at] as string | null]));
  const isDirect = processId === (client as Client & { processID?: number }).processID;
  return { isStandby, isReadOnly: readOnly === 'on', searchPath, schema, settings, isDirect };
}

/** The settings to change. `startupOptions` are the user's own `-c name=value`. */
export function neededSettings(current: Settings, zone: Zone, startupOptions: string): Settings {
  const needed: Record<string, string> = { TimeZone: zoneName(zone), DateStyle: 'ISO', bytea_output: 'hex' };
  // Below 1, floats are rounded.
  if (Number(current.extra_float_digits ?? 1) < 1) needed.extra_float_digits = '3';
  if (current.array_nulls === 'off') needed.array_nulls = 'on';
  const isStyleAskedFor = /intervalstyle/i.test(startupOptions);
  if ((current.IntervalStyle ?? 'postgres') !== 'postgres' && !isStyleAskedFor) needed.IntervalStyle = 'postgres';
  return needed;
}

export async function writeSettings(client: Client, settings: Settings): Promise<void> {
  const calls = Object.keys(settings).map((name, at) => `set_config('${name}', $${at + 1}, false)`);
  await client.query(`select ${calls.join(', ')}`, Object.values(settings));
}

function zoneName(zone: Zone): string {
  if (zone.isNamed) return zone.name;
  const offset = zone.offsetTextAt(0);
  if (offset === '+00:00') return 'UTC';
  // PostgreSQL reads a bare offset the POSIX way, with west as plus.
  return `<${offset.replace(':', '')}>${offset[0] === '+' ? '-' : '+'}${offset.slice(1)}`;
}

/**
 * The path goes in the login. Behind a pooler, a SET would reach one server connection of many, and stay there for
 * other clients.
 */
export function withSearchPath(startupOptions: string, searchPath: string): string {
  return `${startupOptions} -c search_path=${searchPath.replace(/[\s\\]/g, '\\$&')}`.trim();
}

/** A pooler may drop the login's options without a word. */
export function checkSearchPath({ searchPath, schema }: Session, wanted: string): void {
  const isFirstAnyway = schema !== null && (wanted === schema || wanted === `"${schema.replaceAll('"', '""')}"`);
  if (searchPath === wanted || isFirstAnyway) return;
  throw new TybatisError(
    'UNSUPPORTED',
    `The URL's schema is ${wanted}, but the connection's search_path is ${searchPath}, so a pooler has not passed it on. Set it in the database: alter role … set search_path = ${wanted}.`,
  );
}
