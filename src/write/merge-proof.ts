import type { BoundCall } from '../bind/call';
import type { Connection } from '../driver/driver';
import { askForValue, onConnection } from '../execute/send';
import type { InsertLayout } from '../sql/insert';
import type { SqlText } from '../sql/sql-text';
import { ensure } from '../support/kinds';
import type { Channel } from '../transaction/channel';
import { keysSurviveMerging } from './generated-keys';

/** Decides whether one insert of many rows stores what an insert for each would. It lasts for one batch. */
export class MergeProof {
  readonly #channel: Channel;
  /** By table. It is asked anew for each batch, since another program may have added a trigger. */
  readonly #plainTables = new Map<string, Promise<boolean>>();
  #isStrict: Promise<boolean> | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** `run` holds inserts of one row each, with the same SQL. */
  async holdsFor(run: readonly BoundCall[]): Promise<boolean> {
    const [call] = run;
    const layout = call.text.insert as InsertLayout;
    return (
      callsOnlyPureFunctions(call.text) &&
      (await this.#isPlainTable(call, layout)) &&
      (await this.#refusesNullAlike(run, layout)) &&
      (await keysSurviveMerging(this.#channel, run))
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

/** Any other function may read the table, or answer once for the whole statement. */
function callsOnlyPureFunctions({ insert, syntax }: SqlText): boolean {
  const calls = insert?.repeatableRow?.calls ?? [];
  return calls.every((name) => name !== undefined && syntax.functions.kindOf(name) === 'pure');
}
