import * as mysql from 'mysql2';
import { CAN_GENERATE_CODE } from '../../support/codegen';
import { type ErrorCode, TybatisError } from '../../support/errors';
import { overlay } from '../../support/options';
import type { Zone } from '../../values/zone';
import type { Address } from '../address';
import type { Connection, Diagnosis, Driver, DriverOptions, Target } from '../driver';
import type { TargetColumns } from '../probe';
import { TargetTypes } from '../target-types';
import { isFatal, MysqlConnection, type MysqlHost } from './connection';
import { type NativeConnection, type NativePool, query } from './native';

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

const CODES: readonly [ErrorCode, ...number[]][] = [
  ['UNIQUE_VIOLATION', 1022, 1062, 1169, 1586],
  ['FOREIGN_KEY_VIOLATION', 1216, 1217, 1451, 1452],
  ['NOT_NULL_VIOLATION', 1048, 1263, 1364],
  ['CHECK_VIOLATION', 3819, 4025],
  ['DEADLOCK', 1213],
  ['SERIALIZATION_FAILURE', 1020],
  ['TIMEOUT', 1205, 1969, 3024, 3572],
  ['ABORTED', 1317],
];
const UNKNOWN_TIME_ZONE = 1298;

export class MysqlDriver implements Driver, MysqlHost {
  readonly dialect = 'mysql';
  readonly maxPlaceholders = 65_535;
  readonly singleConnection = false;
  readonly identitySql = "select concat_ws(' ', @@hostname, @@port, @@datadir, database(), current_user())";
  readonly borrowedPoolSize: number | undefined;
  readonly target: Target;
  readonly maxStatements: number;
  readonly targetTypes = new TargetTypes<TargetColumns>();
  supportsReturning = false;
  comparesJsonAsText = false;
  private readonly options: Record<string, unknown>;
  private readonly pool: NativePool | undefined;
  private readonly ownersConfig = new WeakMap<NativeConnection, NativeConnection['config']>();

  constructor(
    source: Address | NativePool,
    options: DriverOptions,
    readonly zone: Zone,
  ) {
    this.pool = 'getConnection' in source ? source : undefined;
    this.options = 'getConnection' in source ? source.config.connectionConfig : optionsOf(source, options);
    this.borrowedPoolSize = this.pool && (this.pool.config.connectionLimit || 10);
    this.maxStatements = Number(this.pool ? undefined : this.options.maxPreparedStatements) || 128;
    const { host = 'localhost', port = 3306, database, socketPath } = this.options as Target & { socketPath?: string };
    this.target = { host: socketPath ?? host, port, database };
  }

  async connect(): Promise<Connection> {
    const native = await (this.pool ? this.borrow(this.pool) : this.open());
    const connection = new MysqlConnection(native, this);
    try {
      if (this.pool) await query(native, 'set @tybatis_time_zone = @@time_zone');
      await this.setZone(native);
      const [[version]] = await query(native, 'select version()');
      const [major, minor] = String(version).split('.').map(Number);
      const isMariaDb = String(version).includes('MariaDB');
      this.comparesJsonAsText = isMariaDb;
      this.supportsReturning = isMariaDb && major * 100 + minor >= 1005;
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  private async setZone(native: NativeConnection): Promise<void> {
    const set = (zone: string): Promise<unknown> =>
      query(native, `set autocommit = 1, time_zone = ${mysql.escape(zone)}`);
    try {
      if (this.zone.isNamed) return void (await set(this.zone.name));
    } catch (cause) {
      if ((cause as { errno?: number }).errno !== UNKNOWN_TIME_ZONE) throw cause;
      if (!this.zone.isSteady) {
        const advice =
          'Load its time zone tables (mysql_tzinfo_to_sql), or set settings.timezone to an offset such as +01:00.';
        throw new TybatisError(
          'INVALID_OPTION',
          `The server does not know the time zone ${this.zone.name}. ${advice}`,
          { cause },
        );
      }
    }
    await set(this.zone.offsetTextAt(Date.now()));
  }

  private open(): Promise<NativeConnection> {
    return new Promise((resolve, reject) => {
      const Native = mysql.Connection as unknown as new (options: { config: unknown }) => NativeConnection;
      const native = this.pool
        ? new Native({ config: withOptions(this.options, {}) })
        : (mysql.createConnection(this.options) as unknown as NativeConnection);
      native.on('error', reject);
      native.connect((error) => (error ? reject(error) : resolve(native)));
    });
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
    await query(native, 'set time_zone = @tybatis_time_zone');
    native.config = config;
    native.release?.();
  }

  async kill(threadId: number): Promise<void> {
    const native = await this.open();
    try {
      await query(native, `kill query ${threadId}`);
    } finally {
      native.end(() => {});
    }
  }

  diagnose(error: unknown): Diagnosis {
    if (isFatal(error)) return { code: 'CONNECTION_LOST' };
    const { errno = 0 } = error as { errno?: number };
    return { code: CODES.find((entry) => entry.includes(errno))?.[0] ?? 'DATABASE_ERROR' };
  }
}

function withOptions(config: object, options: object): Record<string, unknown> {
  return Object.assign(
    Object.create(Object.getPrototypeOf(config) as object) as Record<string, unknown>,
    config,
    options,
  );
}

function optionsOf(
  { host, port, user, password, database, query: search }: Address,
  given: DriverOptions,
): Record<string, unknown> {
  // As in mysql2's own URLs, a query value may be JSON.
  const parse = (text: string): unknown => (/^(true|false|\d+|\{.*\}|\[.*\])$/s.test(text) ? JSON.parse(text) : text);
  const fromQuery = Object.fromEntries(
    [...search].map(([name, value]) => [name, /^(user|password)$/.test(name) ? value : parse(value)]),
  );
  const options = overlay<Record<string, unknown>>({}, { host, port, user, password, database }, fromQuery, given);
  // Without this flag, a procedure's OUT values are dropped.
  const flags = [
    'PS_MULTI_RESULTS',
    ...String(options.flags ?? '')
      .split(',')
      .filter(Boolean),
  ];
  return { ...options, ...FIXED_OPTIONS, multipleStatements: false, pipelining: false, flags };
}
