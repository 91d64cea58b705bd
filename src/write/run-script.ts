import type { Call, Query } from '../bind/call';
import { CALL_RULES, type CallOptions } from '../bind/call-options';
import type { Connection } from '../driver/driver';
import { recordState } from '../execute/record-state';
import { partOfTransaction } from '../execute/script';
import { askForValue, onConnection } from '../execute/send';
import type { Catalog } from '../mapper/catalog';
import { ScriptReader, type ScriptStatement } from '../sql/script-reader';
import { SqlText } from '../sql/sql-text';
import { TybatisError } from '../support/errors';
import { describeKind } from '../support/kinds';
import { checkOptions, text as textRule } from '../support/options';
import { describePlace, namedPlace, type Place } from '../support/place';
import type { Channel } from '../transaction/channel';
import { ScriptEncoding } from './script-encoding';
import { IgnoredForeignKeys } from './script-foreign-keys';

/** Options for one call of `runScript`. The time limit is for each statement. */
export interface ScriptOptions extends Pick<CallOptions, 'timeoutMs' | 'signal'> {
  /**
   * What errors call the script, such as the path of its file.
   * @defaultValue `'script'`
   */
  name?: string;
}

const SCRIPT_RULES = { timeoutMs: CALL_RULES.timeoutMs, signal: CALL_RULES.signal, name: textRule };
const MAY_CHANGE_SYNTAX = /^(\/\*M?!\d*\s*)?(re)?set\b[^]*(sql_mode|standard_conforming_strings)/i;

/** One run of a schema file or a dump. */
export class Script {
  /** Stands for the whole script, where a call is needed. */
  readonly call: Call;
  readonly #reader: ScriptReader;
  readonly #encoding = new ScriptEncoding();
  readonly #foreignKeys = new IgnoredForeignKeys();
  #syntax: Catalog['syntax'];

  constructor(catalog: Catalog, sql: string, options: ScriptOptions | undefined) {
    if (typeof sql !== 'string') {
      throw new TybatisError('INVALID_CALL', `runScript takes the text of the SQL, not ${describeKind(sql)}.`);
    }
    checkOptions('script option', options, SCRIPT_RULES);
    const { name = 'script', ...limits } = options ?? {};
    this.#syntax = catalog.syntax;
    this.#reader = new ScriptReader({ name, text: sql, secret: true }, catalog.syntax);
    this.call = {
      catalog,
      statement: catalog.statementFor('runScript', namedPlace(name)),
      parameter: null,
      options: limits,
    };
  }

  /** Gives the number of statements that were run. */
  async run(channel: Channel): Promise<number> {
    if (channel.transaction) return await channel.atomically(() => this.#runStatements(channel));
    const isSqlite = channel.engine.driver.singleConnection;
    // A dump turns them off, and SQLite's one connection cannot be replaced.
    const foreignKeys = isSqlite ? Number(await askForValue(channel, this.call, 'pragma foreign_keys')) : undefined;
    try {
      const count = await this.#runStatements(channel);
      if (!channel.hasForeignTransaction) return count;
      throw new TybatisError(
        'INVALID_CALL',
        `${describePlace(this.call.statement.at)} ends inside a transaction, which was rolled back. Is its COMMIT missing?`,
      );
    } finally {
      const connection = channel.lease.state === 'held' ? channel.connectNow() : undefined;
      if (connection?.inTransaction) await connection.control('rollback').catch(() => connection.destroy());
      if (isSqlite) await connection?.control(`pragma foreign_keys = ${foreignKeys}`);
    }
  }

  async #runStatements(channel: Channel): Promise<number> {
    let count = 0;
    for (let statement = this.#reader.next(); statement; statement = this.#reader.next()) {
      const call = this.#callAt(statement.at);
      const query = { text: new SqlText(statement.sql, this.#syntax), values: [] };
      if (channel.transaction && partOfTransaction(call, [query]).length === 0) continue;
      await this.#encoding.refuseLoss(channel, call, query.text);
      await this.#foreignKeys.refuseCascade(channel, call, query.text);
      await this.#send(channel, { call, query, statement });
      await this.#encoding.restoreAfter(channel, call, query.text);
      count++;
      if (MAY_CHANGE_SYNTAX.test(statement.sql)) {
        this.#syntax = await onConnection(channel, { call, query, run: (connection) => connection.readSyntax() });
        this.#reader.useSyntax(this.#syntax);
      }
    }
    return count;
  }

  async #send(
    channel: Channel,
    { call, query, statement }: { call: Call; query: Query; statement: ScriptStatement },
  ): Promise<void> {
    const { driver, pool } = channel.engine;
    const { text } = query;
    channel.vet?.(text);
    const run = (connection: Connection): Promise<unknown> => {
      // A dump changes the search path, the time zone and more, which no later borrower may inherit.
      if (!driver.singleConnection) pool.replaceWhenFree(connection);
      recordState(channel, text, connection);
      return connection.execute(text, [], { unprepared: true, copyData: statement.copyData });
    };
    await onConnection(channel, { call, query, writes: true, run });
  }

  #callAt(at: Place): Call {
    return { ...this.call, statement: { ...this.call.statement, at } };
  }
}
