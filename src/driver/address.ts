import { fileURLToPath } from 'node:url';
import { TybatisError } from '../support/errors';
import type { Driver, Target } from './driver';

export interface Address extends Target {
  readonly dialect: Driver['dialect'];
  readonly user?: string;
  readonly password?: string;
  readonly query: URLSearchParams;
}

const DIALECTS: Record<string, Driver['dialect'] | undefined> = {
  mysql: 'mysql',
  mariadb: 'mysql',
  postgres: 'postgresql',
  postgresql: 'postgresql',
};
const FORMS = 'Use mysql://user:password@host/database, mariadb://…, postgres://…, sqlite:path or sqlite::memory:.';

/** Reads a database URL. No message repeats it, since it may hold a password. */
export function parseAddress(url: string): Address {
  const sqlite = /^sqlite:(?:\/\/)?(.*)$/is.exec(url.trim())?.[1];
  if (sqlite)
    return {
      dialect: 'sqlite',
      database: sqlite.startsWith('file://') ? fileURLToPath(sqlite) : sqlite,
      query: new URLSearchParams(),
    };
  const scheme = /^([a-z][\w+]*):\/\//i.exec(url.trim())?.[1].toLowerCase();
  const dialect = scheme !== undefined && Object.hasOwn(DIALECTS, scheme) ? DIALECTS[scheme] : undefined;
  if (!dialect)
    throw new TybatisError(
      'INVALID_OPTION',
      `${scheme ? `The database "${scheme}" is not supported` : 'The database URL is not valid'}. ${FORMS}`,
    );
  try {
    // A URL cannot have a user and no host, which is how one names a socket.
    const parsed = new URL(url.trim().replace(/^([^/]*\/\/[^/]*@)\//, '$1localhost/'));
    if (parsed.hash !== '' || parsed.pathname.includes('@')) throw new URIError();
    const part = (text: string): string | undefined => decodeURIComponent(text) || undefined;
    return {
      dialect,
      host: part(parsed.hostname.replace(/^\[|\]$/g, '')),
      port: Number(parsed.port) || undefined,
      user: part(parsed.username),
      password: part(parsed.password),
      database: part(parsed.pathname.slice(1)),
      query: parsed.searchParams,
    };
  } catch {
    throw new TybatisError(
      'INVALID_OPTION',
      `The database URL is not valid. Percent-encode any of # ? / % @ in the password, as encodeURIComponent does. ${FORMS}`,
    );
  }
}

export function describeTarget({ host, port, database }: Target): string {
  return host === undefined ? (database ?? 'the database') : `${host}:${port}/${database ?? ''}`;
}
