import * as mysql from 'mysql2';
import { CAN_GENERATE_CODE } from '../../support/codegen';
import { TybatisError } from '../../support/errors';
import type { Zone } from '../../values/zone';
import type { Destination } from '../addresses/destination';
import type { Connection, Diagnosis, Driver, DriverOptions, Target } from '../driver';
import { HostList, type Reached } from '../host-list';
import type { TargetColumns } from '../probe';
import { TargetTypes } from '../target-types';
import { MysqlConnection, type MysqlHost } from './connection';
import { errorCodeOf, type Product } from './error-codes';
import { connected, Login } from './login';
import { type NativeConnection, type NativePool, query } from './native';
import { checkOwnPool } from './own-pool';
import { behaviourSettings, isSameServer, readServer, type Server, textSettings } from './server';
import { StandInZone } from './stand-in-zone';
import { violationOf } from './violations';

/** Each of mysql2's defaults here loses data, so a user's options do not change them. */
const FIXED_OPTIONS = {
  rowsAsArray: true,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
  timezone: 'Z',
  typeCast: true,
  nestTables: false,
  namedPlaceholders: false,
  queryFormat: undefined,
  disableEval: !CAN_GENERATE_CODE,
};

const UNKNOWN_TIME_ZONE = 1298;
/** How often to try for the right server, when a balancer picks one for each connection. */
const KILL_TRIES = 8;
const OWNERS_SETTINGS = ['time_zone', 'sql_select_limit', 'completion_type'];
const SAVE_SETTINGS = `set ${OWNERS_SETTINGS.map((name) => `@tybatis_${name} = @@${name}`).join(', ')}`;
const RESTORE_SETTINGS = `set ${OWNERS_SETTINGS.map((name) => `${name} = @tybatis_${name}`).join(', ')}`;

/** Where connections come from: a pool of the user's, or our own logins. */
type Source = { readonly pool: NativePool } | { readonly login: Login; readonly hosts: HostList };

export class MysqlDriver implements Driver, MysqlHost {
  readonly dialect = 'mysql';
  readonly maxPlaceholders = 65_535;
  readonly singleConnection = false;
  readonly identitySql = "select concat_ws(' ', @@hostname, @@port, @@datadir, database(), current_user())";
  readonly borrowedPoolSize: number | undefined;
  readonly target: Target;
  readonly maxStatements: number;
  readonly targetTypes = new TargetTypes<TargetColumns>();
  product: Product = 'mysql';
  supportsReturning = false;
  standIn: StandInZone | undefined;
  private offsetOfZone: StandInZone | undefined;
  private readonly source: Source;
  /** The character set or collation that was asked for. Empty when a pool of the user's or a number decides. */
  private readonly charset: string;
  private readonly ownersConfig = new WeakMap<NativeConnection, NativeConnection['config']>();
  private readonly servers = new WeakMap<NativeConnection, { server: Server; since: number }>();

  constructor(
    source: Destination | NativePool,
    readonly zone: Zone,
    private readonly complain: (message: string) => void,
  ) {
    if ('getConnection' in source) {
      checkOwnPool(source);
      this.source = { pool: source };
      this.borrowedPoolSize = source.config.connectionLimit || 10;
      this.maxStatements = 128;
      this.charset = '';
      this.target = targetOf(source.config.connectionConfig);
    } else {
      const hosts = new HostList(source);
      const options = optionsOf({ connectTimeout: hosts.defaultTimeoutMs, ...source.options });
      this.source = { login: new Login(options, source.tls), hosts };
      this.maxStatements = Number(options.maxPreparedStatements) || 128;
      this.charset = options.charsetNumber ? '' : String(options.charset ?? 'utf8mb4').toLowerCase();
      this.target = targetOf({ ...options, ...source.hosts[0] });
    }
  }

  get comparesJsonAsText(): boolean {
    return this.product === 'mariadb';
  }

  async connect(): Promise<Connection> {
    const { source, charset } = this;
    // It is still obeyed, since text that was stored through it may only read right through it.
    if (charset && !charset.startsWith('utf8mb4'))
      this.complain(`The charset "${charset}" damages the characters that it lacks. Use utf8mb4.`);
    if ('pool' in source) return (await this.setUp(await this.borrow(source.pool))).connection;
    return await source.hosts.connect(async (endpoint) => this.setUp(await source.login.open({ ...endpoint })));
  }

  private async setUp(native: NativeConnection): Promise<Reached> {
    const connection = new MysqlConnection(native, this);
    try {
      if ('pool' in this.source) await query(native, SAVE_SETTINGS);
      const server = await readServer(native);
      this.servers.set(native, { server, since: performance.now() });
      this.product = server.product;
      if (server.product === 'mariadb' && !server.logsStatements) connection.allowBulk();
      this.supportsReturning = server.product === 'mariadb' && server.version >= 1005;
      await this.configure(native, [...textSettings(server, this.charset), ...behaviourSettings(server)]);
      return { connection, state: { isStandby: server.isReadOnly, isReadOnly: server.isReadOnly } };
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  private async configure(native: NativeConnection, settings: readonly string[]): Promise<void> {
    const set = (zone: string): Promise<unknown> =>
      query(native, `set ${settings.join(', ')}, time_zone = ${mysql.escape(zone)}`);
    // Values are corrected for all connections alike, so once one has the offset, all have.
    if (!this.zone.isNamed || this.standIn) return void (await set(this.zone.offsetTextAt(Date.now())));
    try {
      await set(this.zone.name);
    } catch (cause) {
      if ((cause as { errno?: number }).errno !== UNKNOWN_TIME_ZONE) throw cause;
      this.useOffsetForZone(cause);
      await set(this.zone.offsetTextAt(Date.now()));
    }
  }

  private useOffsetForZone(cause: unknown): void {
    const fault = `The server does not know the time zone ${this.zone.name}.`;
    const advice =
      'Load its time zone tables (mysql_tzinfo_to_sql), or set settings.timezone to an offset such as +01:00.';
    if (!this.zone.isSteady) throw new TybatisError('INVALID_OPTION', `${fault} ${advice}`, { cause });
    const standIn = (this.offsetOfZone ??= new StandInZone(this.zone));
    if (standIn.lastOtherYear === undefined) return;
    this.complain(
      `${fault} Its offset was another until ${standIn.lastOtherYear}, so SQL that calculates with a TIMESTAMP of that time is off. ${advice}`,
    );
    this.standIn = standIn;
  }

  /** The connection has our options while we hold it, and its owner's again afterwards. */
  private borrow(pool: NativePool): Promise<NativeConnection> {
    return new Promise((resolve, reject) =>
      pool.getConnection((error, native) => {
        if (error) return reject(error);
        this.ownersConfig.set(native, native.config);
        native.config = withOptions(native.config, FIXED_OPTIONS);
        resolve(native);
      }),
    );
  }

  async dispose(native: NativeConnection): Promise<void> {
    const config = this.ownersConfig.get(native);
    if (!config) return new Promise((resolve) => native.end(resolve));
    await query(native, RESTORE_SETTINGS);
    native.config = config;
    native.release?.();
  }

  /** A thread id means someone else's statement on any other server, so KILL is only sent to the one that gave it. */
  async kill(running: NativeConnection): Promise<void> {
    const known = this.servers.get(running);
    for (let tries = 0; known && tries < KILL_TRIES && !running.stream.destroyed; tries++) {
      const native = await this.openBeside(running);
      try {
        if (await isSameServer(native, known.server, performance.now() - known.since)) {
          return void (await query(native, `kill query ${running.threadId}`));
        }
      } finally {
        native.end(() => {});
      }
    }
    throw new Error('No connection reached the server that runs the statement.');
  }

  private openBeside(running: NativeConnection): Promise<NativeConnection> {
    if ('login' in this.source) return this.source.login.openBeside(running);
    const Native = mysql.Connection as unknown as new (options: { config: unknown }) => NativeConnection;
    return connected(new Native({ config: withOptions(this.source.pool.config.connectionConfig, FIXED_OPTIONS) }));
  }

  diagnose(error: unknown): Diagnosis {
    return { code: errorCodeOf(error, this.product), violation: violationOf(error) };
  }
}

function targetOf(options: object): Target {
  const { host = 'localhost', port = 3306, database, socketPath } = options as Target & { socketPath?: string };
  return { host: socketPath ?? host, port, database };
}

function withOptions(config: object, options: object): Record<string, unknown> {
  return Object.assign(
    Object.create(Object.getPrototypeOf(config) as object) as Record<string, unknown>,
    config,
    options,
  );
}

function optionsOf(options: DriverOptions): Record<string, unknown> {
  // Without this flag, a procedure's OUT values are dropped.
  const flags = [
    'PS_MULTI_RESULTS',
    ...String(options.flags ?? '')
      .split(',')
      .filter(Boolean),
  ];
  return { ...options, ...FIXED_OPTIONS, multipleStatements: false, pipelining: false, flags };
}
