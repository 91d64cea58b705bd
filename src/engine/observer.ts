import { channel } from 'node:diagnostics_channel';
import { inspect } from 'node:util';
import { LRUCache } from 'lru-cache';
import type { Driver } from '../driver/driver';
import type { SqlText } from '../sql/sql-text';
import { TybatisError } from '../support/errors';
import { checkOptions, flag, milliseconds } from '../support/options';
import { asShown } from '../values/bind';
import type { Bound } from '../values/column';

/** What the `logger` option takes. A pino logger and the console both fit. */
export interface Logger {
  /** Logs a statement that has ended, with fields such as `id`, `sql`, `durationMs` and `rows`. */
  debug(fields: object, message: string): void;
  /** Logs a slow statement or another warning. */
  warn(fields: object, message: string): void;
}

/** What is logged of each statement. */
export interface LogOptions {
  /**
   * A statement that takes this many milliseconds or more is logged as a warning.
   * @defaultValue `1000`
   */
  slowMs?: number;
  /**
   * Adds the bound values, which may be sensitive, to logs, statement events and spans.
   * @defaultValue `false`
   */
  values?: boolean;
}

/**
 * The message on the tracing channel `tybatis:statement` of `node:diagnostics_channel`. The same object goes through
 * all the events of one statement.
 */
export interface StatementEvent {
  /** The id of the statement with its namespace, such as `fruits.byId`. */
  readonly id: string;
  /** The SQL, with a marker for each bound value. */
  readonly sql: string;
  /** The main keyword of the SQL in upper case, such as `SELECT`. */
  readonly operation: string;
  /** The kind of database. MariaDB counts as `mysql`. */
  readonly system: 'mysql' | 'postgresql' | 'sqlite';
  /** The name of the database, if it is known. */
  readonly database?: string;
  /** The host of the primary database server, if it has one. */
  readonly host?: string;
  /** The port of the primary database server, if it has one. */
  readonly port?: number;
  /** The bound values. They are only there if the `log.values` option is on. */
  readonly values?: readonly unknown[];
  /** How many milliseconds the statement took. It is set when the statement ends. */
  durationMs?: number;
  /** How many rows were read or written. It is set when the statement succeeds. */
  rows?: number;
  /** Which cache answered, if one did. It is set when the statement ends. */
  cache?: 'session' | 'namespace';
  /** What the statement failed with, if it failed. */
  error?: unknown;
}

export type Finish = (ending: Pick<StatementEvent, 'rows' | 'cache' | 'error'>) => void;

export const STATEMENT_CHANNEL = 'tybatis:statement';

const [start, end, asyncStart, asyncEnd, failed] = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'].map((event) =>
  channel(`tracing:${STATEMENT_CHANNEL}:${event}`),
);

const writeLine = (fields: object, message: string): void =>
  void process.stderr.write(
    `tybatis ${message} ${inspect(fields, { breakLength: Infinity, compact: true, depth: 3 })}\n`,
  );

function debugLogger(): Logger | undefined {
  const names = (process.env.DEBUG ?? '').split(/[\s,]+/);
  const wanted =
    names.some((name) => /^(\*|tybatis(:?\*)?)$/.test(name)) && !names.some((name) => name.startsWith('-tybatis'));
  return wanted ? { debug: writeLine, warn: writeLine } : undefined;
}

/** Tells loggers and diagnostics channels of each statement, and sends out warnings. */
export class Observer {
  private readonly loggers: readonly Logger[];
  private readonly warned = new LRUCache<string, true>({ maxSize: 1000, sizeCalculation: () => 1 });

  constructor(
    private readonly driver: Driver,
    logger: Logger | undefined,
    private readonly options: LogOptions = {},
  ) {
    checkOptions('log option', options, { slowMs: milliseconds(0), values: flag });
    if (logger && (typeof logger.debug !== 'function' || typeof logger.warn !== 'function')) {
      throw new TybatisError(
        'INVALID_OPTION',
        '"logger" needs the methods debug and warn, as pino and the console have.',
      );
    }
    this.loggers = [logger, debugLogger()].filter((each) => each !== undefined);
  }

  get active(): boolean {
    return (
      this.loggers.length > 0 ||
      start.hasSubscribers ||
      asyncEnd.hasSubscribers ||
      asyncStart.hasSubscribers ||
      failed.hasSubscribers
    );
  }

  start(id: string, { sql, effects }: SqlText, values: readonly Bound[]): Finish {
    const shown = this.options.values ? { values: values.map(asShown) } : undefined;
    const event: StatementEvent = {
      id,
      sql,
      operation: effects.verb.toUpperCase(),
      system: this.driver.dialect,
      ...this.driver.target,
      ...shown,
    };
    const started = performance.now();
    start.publish(event);
    end.publish(event);
    return (ending) => {
      const durationMs = Math.round((performance.now() - started) * 1000) / 1000;
      Object.assign(event, ending, { durationMs });
      if (ending.error) failed.publish(event);
      asyncStart.publish(event);
      asyncEnd.publish(event);
      const result = ending.error
        ? { error: (ending.error as TybatisError).code ?? 'ERROR' }
        : { rows: ending.rows, cached: ending.cache !== undefined };
      const slow = durationMs >= (this.options.slowMs ?? 1000);
      this.log(
        slow ? 'warn' : 'debug',
        { id, sql, durationMs, ...result, ...shown },
        `${slow ? 'slow statement ' : ''}${id}`,
      );
    };
  }

  warn(message: string): void {
    if (this.loggers.length === 0) process.emitWarning(message, 'TybatisWarning');
    else this.log('warn', {}, message);
  }

  warnOnce(message: string): void {
    if (!this.warned.has(message)) this.warn(message);
    this.warned.set(message, true);
  }

  private log(level: keyof Logger, fields: object, message: string): void {
    for (const logger of this.loggers) {
      try {
        logger[level](fields, message);
      } catch (error) {
        // A write that was stored must not be reported as failed because logging it did.
        process.emitWarning(`The logger threw: ${String(error)}`, 'TybatisWarning');
      }
    }
  }
}
