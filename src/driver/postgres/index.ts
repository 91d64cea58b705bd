import type * as Pg from 'pg';
import type { ErrorCode } from '../../support/errors';
import { missingPeer } from '../../support/optional';
import { overlay } from '../../support/options';
import type { Zone } from '../../values/zone';
import type { Address } from '../address';
import type { Connection, Diagnosis, Driver, DriverOptions, Target } from '../driver';
import { TargetTypes } from '../target-types';
import { PgCatalog } from './catalog';
import { isFatal, PgConnection, type PgHost } from './connection';
import type { ParameterTypes } from './encode';

const CODES: Record<string, ErrorCode | undefined> = {
  '23505': 'UNIQUE_VIOLATION',
  '23503': 'FOREIGN_KEY_VIOLATION',
  '23001': 'FOREIGN_KEY_VIOLATION',
  '23502': 'NOT_NULL_VIOLATION',
  '23514': 'CHECK_VIOLATION',
  '40P01': 'DEADLOCK',
  '40001': 'SERIALIZATION_FAILURE',
  '57014': 'TIMEOUT',
  '55P03': 'TIMEOUT',
  '25P02': 'TRANSACTION_ABORTED',
};
const HINTS: Record<string, string | undefined> = {
  '42P18': 'Cast that placeholder, as in #{name}::text.',
  '42804': 'If that is a placeholder, give its type, as in #{price, jdbcType=DECIMAL} or #{id}::uuid.',
};
const SETTINGS = ['TimeZone', 'DateStyle', 'bytea_output'];
const READ_SETTINGS = `select ${SETTINGS.map((name) => `current_setting('${name}')`).join(', ')}`;
const WRITE_SETTINGS = `select ${SETTINGS.map((name, at) => `set_config('${name}', $${at + 1}, false)`).join(', ')}`;

function loadPg(): typeof Pg {
  try {
    return require('pg') as typeof Pg;
  } catch (error) {
    throw missingPeer('pg', 'PostgreSQL', error);
  }
}

export class PostgresDriver implements Driver, PgHost {
  readonly dialect = 'postgresql';
  readonly maxPlaceholders = 65_535;
  readonly supportsReturning = true;
  readonly singleConnection = false;
  readonly identitySql =
    "select concat_ws(' ', extract(epoch from pg_postmaster_start_time()), current_database(), current_user, current_schemas(false))";
  readonly borrowedPoolSize: number | undefined;
  readonly target: Target;
  readonly catalog = new PgCatalog();
  readonly targetTypes = new TargetTypes<ParameterTypes>();
  private readonly pg = loadPg();
  private readonly config: Pg.ClientConfig;
  private readonly pool: Pg.Pool | undefined;

  constructor(
    source: Address | Pg.Pool,
    options: DriverOptions,
    readonly zone: Zone,
  ) {
    this.pool = 'connect' in source ? source : undefined;
    this.config = 'connect' in source ? source.options : configOf(source, options);
    this.borrowedPoolSize = this.pool?.options.max;
    const { host, port, database } = new this.pg.Client(this.config);
    this.target = { host, port, database };
  }

  async connect(): Promise<Connection> {
    const borrowed = await this.pool?.connect();
    const client = (borrowed as Pg.Client | undefined) ?? (await this.open());
    let owners: unknown[] = [];
    let released = false;
    const release = (destroy: boolean): void => {
      if (!released) borrowed?.release(destroy);
      released = true;
    };
    const connection = new PgConnection(client, this, {
      close: () => (borrowed ? client.query(WRITE_SETTINGS, owners).then(() => release(false)) : client.end()),
      destroy: () => release(true),
    });
    // PostgreSQL reads a bare offset the POSIX way, with west as plus.
    const offset = this.zone.offsetTextAt(0);
    const zone = this.zone.isNamed
      ? this.zone.name
      : offset === '+00:00'
        ? 'UTC'
        : `<${offset.replace(':', '')}>${offset[0] === '+' ? '-' : '+'}${offset.slice(1)}`;
    try {
      if (borrowed) [owners] = (await client.query({ text: READ_SETTINGS, rowMode: 'array' })).rows;
      await client.query(WRITE_SETTINGS, [zone, 'ISO', 'hex']);
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  private async open(): Promise<Pg.Client> {
    const client = new this.pg.Client(this.config).on('error', () => {});
    await client.connect();
    return client;
  }

  async cancel(processId: number): Promise<void> {
    const client = await this.open();
    try {
      await client.query('select pg_cancel_backend($1)', [processId]);
    } finally {
      await client.end();
    }
  }

  /** pg's parser only knows commas, so another delimiter trades places with those while it reads. */
  parseArray(text: string, item: (text: string) => unknown, delimiter = ','): unknown {
    if (delimiter !== ',') {
      const traded = (written: string): string =>
        written
          .split(',')
          .map((part) => part.replaceAll(delimiter, ','))
          .join(delimiter);
      return this.parseArray(traded(text), (each) => item(traded(each)));
    }
    const { arrayParser } = this.pg.types as unknown as {
      arrayParser: { create(source: string, transform: typeof item): { parse(): unknown } };
    };
    return arrayParser.create(text, item).parse();
  }

  diagnose(error: unknown): Diagnosis {
    if (isFatal(error)) return { code: 'CONNECTION_LOST' };
    const { code = '' } = error as { code?: string };
    return { code: CODES[code] ?? 'DATABASE_ERROR', hint: HINTS[code] };
  }
}

function configOf({ host, port, user, password, database, query }: Address, options: DriverOptions): Pg.ClientConfig {
  const config = overlay<Pg.ClientConfig>(
    { connectionTimeoutMillis: 10_000, keepAlive: true },
    { host, port, user, password, database },
    options,
  );
  if (query.size === 0) return config;
  // Only pg's URL parser knows sslmode and the like. What it reads replaces the other options, so they go in too.
  const search = new URLSearchParams(query);
  for (const name of ['host', 'port', 'user', 'password'] as const) {
    if (!search.has(name) && config[name] !== undefined) search.set(name, String(config[name]));
  }
  return { ...config, connectionString: `postgres:///${encodeURI(config.database ?? '')}?${search}` };
}
