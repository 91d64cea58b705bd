import type { BoundCall } from '../bind/call';
import type { Connection } from '../driver/driver';
import { askForValue, onConnection } from '../execute/send';
import { arePure, type InsertLayout } from '../sql/insert';
import type { SqlText } from '../sql/sql-text';
import { ensure } from '../support/kinds';
import type { Channel } from '../transaction/channel';
import { limitsOf } from '../transaction/time-limits';
import { keysSurviveMerging } from './generated-keys';

/** For fewer, asking the database takes longer than it saves. */
const SHORTEST_REPEAT = 8;

/** Decides whether items that travel together store what they would one by one. It lasts for one batch. */
export class MergeProof {
  readonly #channel: Channel;
  /** By table. It is asked anew for each batch, since another program may have added a trigger. */
  readonly #plainTables = new Map<string, Promise<boolean>>();
  readonly #repeatable = new Map<SqlText, Promise<boolean>>();
  #isStrict: Promise<boolean> | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Whether items with the same SQL may become one insert of many rows. */
  async mayMerge(run: readonly BoundCall[]): Promise<boolean> {
    const [call] = run;
    const { insert: layout, syntax } = call.text;
    if (!layout?.repeatableRow || call.loopItems) return false;
    return (
      arePure(layout.repeatableRow.calls, syntax) &&
      (await this.#isPlainTable(call, layout)) &&
      (await this.#refusesNullAlike(run, layout)) &&
      (await keysSurviveMerging(this.#channel, run))
    );
  }

  /** Whether items with the same SQL may be sent without waiting for each. */
  async mayRepeat(run: readonly BoundCall[]): Promise<boolean> {
    const [call] = run;
    // A time limit is for each item, and the server would not say when one ends and the next starts.
    if (run.length < SHORTEST_REPEAT || call.statement.generatedKeys || limitsOf(call).timeoutMs) return false;
    const ask = async (connection: Connection): Promise<boolean> => (await connection.mayRepeat?.(call.text)) ?? false;
    return await ensure(this.#repeatable, call.text, () =>
      onConnection(this.#channel, { call, query: call, run: ask }),
    );
  }

  #isPlainTable(call: BoundCall, { table }: InsertLayout): Promise<boolean> {
    const run = (connection: Connection): Promise<boolean> => connection.insertsPlainly(table);
    return ensure(this.#plainTables, table, () => onConnection(this.#channel, { call, query: call, run }));
  }

  /** Outside strict mode, MySQL refuses NULL for a NOT NULL column in one row, but stores 0 or '' for it in many. */
  async #refusesNullAlike(run: readonly BoundCall[], { rows: [row] }: InsertLayout): Promise<boolean> {
    const [call] = run;
    if (call.text.dialect !== 'mysql') return true;
    const onlyBoundValues = row.cells.every((cell) => typeof cell === 'number');
    if (onlyBoundValues && !run.some(({ values }) => values.includes(null))) return true;
    this.#isStrict ??= askForValue(this.#channel, call, 'select @@sql_mode').then((mode) =>
      String(mode).includes('STRICT_'),
    );
    return await this.#isStrict;
  }
}
