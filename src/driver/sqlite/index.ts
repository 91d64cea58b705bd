import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import type { SqlText } from '../../sql/sql-text';
import type { Bound } from '../../values/column';
import type { Zone } from '../../values/zone';
import type { Destination } from '../addresses/destination';
import { IN_MEMORY } from '../addresses/sqlite-parameters';
import type { Connection, Diagnosis, Driver, DriverOptions, Outcome, Target } from '../driver';
import type { TargetColumns } from '../probe';
import { TargetTypes } from '../target-types';
import { chooseBackend, type OpenDatabase } from './backend';
import { SqliteConnection } from './connection';
import { errorCodeOf } from './error-codes';
import { violationOf } from './violations';

export class SqliteDriver implements Driver {
  readonly dialect = 'sqlite';
  readonly maxPlaceholders = 32_766;
  readonly supportsReturning = true;
  // A second writer would block the event loop until it gave up.
  readonly singleConnection = true;
  readonly targetTypes = new TargetTypes<TargetColumns>();
  readonly identitySql: string;
  readonly target: Target & { database: string };
  private readonly openDatabase: OpenDatabase;
  private readonly options: DriverOptions;
  private writer: SqliteConnection | undefined;
  private reader: SqliteConnection | undefined;

  constructor(
    destination: Destination,
    readonly zone: Zone,
  ) {
    const { database = IN_MEMORY, ...options } = destination.options as DriverOptions & Target;
    this.options = options;
    this.openDatabase = chooseBackend(options);
    this.target = { database: database === IN_MEMORY ? database : resolve(database) };
    const identity = database === IN_MEMORY ? randomUUID() : `${hostname()} ${this.target.database}`;
    this.identitySql = `select '${identity.replaceAll("'", "''")}'`;
  }

  async connect(): Promise<Connection> {
    const database = this.openDatabase(this.target.database, this.options);
    try {
      database.exec('pragma foreign_keys = on');
      // Opening reads nothing, so this is what finds a file that is no database.
      database.exec('pragma schema_version');
    } catch (error) {
      database.close();
      throw error;
    }
    return (this.writer = new SqliteConnection(database, this, () => void this.reader?.close()));
  }

  readAside(text: SqlText, values: readonly Bound[]): Outcome | undefined {
    if (!this.writer?.inTransaction || this.target.database === IN_MEMORY) return undefined;
    try {
      this.reader ??= new SqliteConnection(
        this.openDatabase(this.target.database, { ...this.options, readonly: true, timeout: 0 }),
        this,
      );
      return this.reader.executeNow(text, values);
    } catch {
      // The file is locked, or the table is a temporary one. The caller waits for the writer, which reports any real fault.
      return undefined;
    }
  }

  diagnose(error: unknown): Diagnosis {
    const { message } = error as { message?: string };
    return {
      code: errorCodeOf(error),
      violation: violationOf(message ?? ''),
    };
  }
}
