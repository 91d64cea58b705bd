import type * as Pg from 'pg';
import { type ErrorCode, messageOf } from '../../support/errors';
import { missingPeer } from '../../support/optional';
import type { Zone } from '../../values/zone';
import type { Destination } from '../addresses/destination';
import type { Endpoint } from '../addresses/model';
import type { Connection, Diagnosis, Driver, Target } from '../driver';
import { HostList, type Reached } from '../host-list';
import { TargetTypes } from '../target-types';
import { sendCancelRequest } from './cancel';
import { PgCatalog } from './catalog';
import { PgConnection, type PgHost } from './connection';
import type { ParameterTypes } from './encode';
import { isFatal } from './exchange';
import { logIn } from './login';
import { checkSearchPath, neededSettings, readSession, type Settings, withSearchPath, writeSettings } from './settings';
import { violationOf } from './violations';
import { Wire } from './wire';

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

/** Where connections come from: a pool of the user's, or our own logins. */
type Source = { readonly pool: Pg.Pool } | { readonly destination: Destination; readonly hosts: HostList };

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
  private readonly source: Source;
  /** The user's own `-c name=value`. */
  readonly startupOptions: string;
  private readonly searchPath: string | undefined;

  constructor(
    source: Destination | Pg.Pool,
    readonly zone: Zone,
    readonly namedStatements: boolean,
  ) {
    let first: Endpoint | undefined;
    if ('connect' in source) {
      this.source = { pool: source };
      this.config = source.options;
      this.borrowedPoolSize = source.options.max;
    } else {
      const hosts = new HostList(source);
      this.source = { destination: source, hosts };
      // Values are read as text.
      const config = {
        connectionTimeoutMillis: hosts.defaultTimeoutMs,
        keepAlive: true,
        ...source.options,
        binary: false,
      };
      this.config = config;
      this.searchPath = source.searchPath;
      [first] = source.hosts;
    }
    this.startupOptions = this.config.options || process.env.PGOPTIONS || '';
    const { host, port, database } = new this.pg.Client({ ...this.config, ...first, ssl: true });
    this.target = { host, port, database };
  }

  async connect(): Promise<Connection> {
    const { source } = this;
    if ('pool' in source) return await this.borrow(source.pool);
    return await source.hosts.connect(async (endpoint) => {
      const client = await this.open(source.destination, endpoint);
      const connection = new PgConnection(new Wire(client), this, {
        isBorrowed: false,
        cancel: () => this.cancel(client),
        close: () => client.end(),
        destroy() {},
      });
      return await this.setUp(client, connection);
    });
  }

  /** The client has our settings while we hold it, and its owner's again afterwards. */
  private async borrow(pool: Pg.Pool): Promise<Connection> {
    const borrowed = await pool.connect();
    const client = borrowed as unknown as Pg.Client;
    let owners: Settings = {};
    let released = false;
    const release = (how: { destroy: boolean }): void => {
      if (!released) borrowed.release(how.destroy);
      released = true;
    };
    const wire = new Wire(client);
    const connection = new PgConnection(wire, this, {
      isBorrowed: true,
      cancel: () => this.cancel(client),
      async close() {
        await writeSettings(client, owners);
        wire.detach();
        release({ destroy: false });
      },
      destroy: () => release({ destroy: true }),
    });
    owners = (await this.setUp(client, connection)).replaced;
    return connection;
  }

  private async setUp(client: Pg.Client, connection: PgConnection): Promise<Reached & { replaced: Settings }> {
    try {
      const session = await readSession(client);
      if (this.searchPath !== undefined) checkSearchPath(session, this.searchPath);
      const needed = neededSettings(session.settings, this.zone, this.startupOptions);
      await writeSettings(client, needed);
      connection.start(session);
      const replaced = Object.fromEntries(Object.keys(needed).map((name) => [name, session.settings[name]]));
      return { connection, state: session, replaced };
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  private async open({ tls }: Destination, endpoint: Endpoint): Promise<Pg.Client> {
    const config = { ...this.config, ...endpoint };
    if (this.searchPath === undefined) return await logIn(this.pg, config, tls);
    try {
      return await logIn(this.pg, { ...config, options: withSearchPath(this.startupOptions, this.searchPath) }, tls);
    } catch (error) {
      // PgBouncer refuses it. The schema may be the user's first anyway, which `setUp` checks.
      if (!/unsupported startup parameter/.test(messageOf(error))) throw error;
      return await logIn(this.pg, config, tls);
    }
  }

  private cancel(client: Pg.Client): Promise<void> {
    return sendCancelRequest(this.pg, client, this.config);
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
    return { code: CODES[code] ?? 'DATABASE_ERROR', hint: HINTS[code], violation: violationOf(error) };
  }
}
