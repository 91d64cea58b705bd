import type { BoundCall, Query } from '../bind/call';
import { assign, targetOf } from '../bind/targets';
import type { Outcome } from '../driver/driver';
import { askDatabase, execute } from '../execute/execute';
import { resultFailure } from '../execute/failure';
import { Assembler } from '../hydrate/assemble';
import { readCell } from '../hydrate/creator';
import { quoteName } from '../sql/dialect';
import { sqlText } from '../sql/sql-text';
import { endOfName, itemsOf, tokenize } from '../sql/tokens';
import { MapperError } from '../support/errors';
import type { Slot } from '../template/nodes';
import type { Channel } from '../transaction/channel';
import type { ResultSet } from '../values/column';
import { plannerFor } from './planners';

const IS_PROCEDURE = "select bool_or(prokind = 'p') from pg_proc where proname = $1";

/** Calls a routine, puts its OUT values on the parameter, and gives its other result sets. */
export async function callProcedure(channel: Channel, call: BoundCall): Promise<Outcome> {
  const { form, statement, text } = call;
  const fail = (reason: string): never => {
    throw new MapperError('UNSUPPORTED', reason, statement.at);
  };
  if (text.dialect === 'sqlite' && !form.resultSlot)
    fail('SQLite has no stored procedures. Give the statement a variant with databaseId="sqlite".');
  const outs = form.resultSlot
    ? [form.resultSlot]
    : form.slots.filter(({ mode }) => mode === 'OUT' || mode === 'INOUT');
  const targets = outs.map(
    ({ property }) =>
      targetOf(call, property) ?? fail(`The parameter must be an object, to take the OUT value "${property}".`),
  );
  if (
    outs.length > 0 &&
    !form.resultSlot &&
    (await channel.use(call, call, false, async (connection) => connection.givesOutValues)) === false
  ) {
    fail("OUT values need a mysql2 pool that was made with flags: ['PS_MULTI_RESULTS'].");
  }
  const query =
    text.dialect === 'postgresql' && form.escaped && !form.resultSlot ? await asPostgresCalls(channel, call) : call;

  const run = async (): Promise<Outcome> => {
    const outcome = await execute(channel, call, query);
    if (outs.length === 0) return outcome;
    const last = outcome.sets.at(-1);
    if (last?.columns.length !== outs.length || last.rows.length !== 1) {
      throw new MapperError(
        'INVALID_RESULT',
        `${statement.id} ran, but its ${outs.length} OUT values did not come back. Give each placeholder the mode that the routine declares.`,
        statement.at,
      );
    }
    for (const [index, slot] of outs.entries())
      assign(targets[index], await outValue(channel, call, slot, last, index));
    return {
      sets: outcome.sets.slice(0, -1),
      affected: text.dialect === 'mysql' && !form.resultSlot ? outcome.affected : 0,
    };
  };
  // A refcursor only lives as long as its transaction.
  return outs.some(({ resultMap }) => resultMap !== undefined) ? await channel.atomically(run) : await run();
}

async function outValue(
  channel: Channel,
  call: BoundCall,
  slot: Slot,
  { columns, rows: [row] }: ResultSet,
  index: number,
): Promise<unknown> {
  const { catalog, statement } = call;
  const map = catalog.resultMapOf(slot, statement.namespace);
  const cursor =
    map && row[index] !== null
      ? sqlText(`fetch all from ${quoteName(String(row[index]), 'postgresql')}`, 'postgresql')
      : undefined;
  const set =
    cursor &&
    (await channel.use(call, { text: cursor, values: [] }, false, (connection) => connection.execute(cursor, [])))
      .sets[0];
  try {
    if (map && set) return new Assembler(plannerFor(channel.engine, call, map, set.columns)).addAll(set.rows).objects;
    return readCell({ index, column: columns[index], read: catalog.registry.readerFor(columns[index], slot) }, row);
  } catch (error) {
    throw resultFailure(error, statement);
  }
}

/** In JDBC, `{call f(…)}` also runs a PostgreSQL function, which takes no OUT arguments and is selected from. */
async function asPostgresCalls(channel: Channel, call: BoundCall): Promise<Query> {
  const { sql, dialect } = call.text;
  const tokens = tokenize(sql, dialect);
  const last = endOfName(tokens, 1);
  if ((await askDatabase(channel, call, IS_PROCEDURE, [tokens[last]?.key || tokens[last]?.text])) !== false)
    return call;
  const values: Query['values'][number][] = [];
  const args = itemsOf(tokens, last + 1)
    .filter(([first]) => call.form.slots[first.slot]?.mode !== 'OUT')
    .map((item) =>
      item
        .map(({ slot, start, end }) => (slot < 0 ? sql.slice(start, end) : `$${values.push(call.values[slot])}`))
        .join(' '),
    );
  return {
    text: sqlText(`select * from ${sql.slice(tokens[1].start, tokens[last].end)}(${args.join(', ')})`, dialect),
    values,
  };
}
