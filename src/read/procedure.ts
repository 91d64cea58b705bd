import type { BoundCall, Call, Query } from '../bind/call';
import { isOutSlot } from '../bind/form';
import { assign, type PropertyTarget, targetOf } from '../bind/targets';
import type { Outcome } from '../driver/driver';
import { execute } from '../execute/execute';
import { askDatabase, askForValue, onConnection } from '../execute/send';
import { readCell } from '../hydrate/creator';
import type { ResultMap } from '../mapper/model';
import { quoteName } from '../sql/dialect';
import { sqlText } from '../sql/sql-text';
import { endOfName, itemsOf, type Token, tokenize } from '../sql/tokens';
import { MapperError } from '../support/errors';
import { isBytes } from '../support/kinds';
import type { Slot } from '../template/nodes';
import type { Channel } from '../transaction/channel';
import type { Bound, Column, ResultSet } from '../values/column';
import { assemble } from './assemble';
import { readingResult } from './result-failure';

/** Of the routines with the name `$1`, in the schema `$2` or else on the search path. */
const IS_PROCEDURE = `select bool_or(prokind = 'p') from pg_proc p join pg_namespace n on n.oid = pronamespace
  where proname = $1 and coalesce(nspname = $2, pg_function_is_visible(p.oid))`;

interface OutParameter {
  readonly slot: Slot;
  readonly target: PropertyTarget;
}

/** Calls a routine, puts its OUT values on the parameter, and gives its other result sets. */
export async function callProcedure(channel: Channel, call: BoundCall): Promise<Outcome> {
  const { form, text } = call;
  const isFunctionCall = form.resultSlot !== undefined;
  if (text.dialect === 'sqlite' && !isFunctionCall) {
    throw unsupported(call, 'SQLite has no stored procedures. Give the statement a variant with databaseId="sqlite".');
  }
  const outs = outParametersOf(call);
  if (outs.length > 0 && !isFunctionCall) await checkGivesOutValues(channel, call);
  const mayNameFunction = text.dialect === 'postgresql' && form.escaped && !isFunctionCall;
  const query = mayNameFunction ? await asPostgresCalls(channel, call) : call;
  if (outs.length === 0) return await execute(channel, call, query);

  const run = async (): Promise<Outcome> => {
    const { sets, affected } = await execute(channel, call, query);
    await assignOutValues(channel, call, outs, sets.at(-1));
    return { sets: sets.slice(0, -1), affected: text.dialect === 'mysql' && !isFunctionCall ? affected : 0 };
  };
  // A refcursor only lives as long as its transaction.
  const opensCursor = outs.some(({ slot }) => slot.resultMap !== undefined);
  return await (opensCursor ? channel.atomically(run) : run());
}

function unsupported({ statement }: Call, reason: string): MapperError {
  return new MapperError('UNSUPPORTED', reason, statement.at);
}

function outParametersOf(call: BoundCall): OutParameter[] {
  const { resultSlot, slots } = call.form;
  return (resultSlot ? [resultSlot] : slots.filter(isOutSlot)).map((slot) => {
    const target = targetOf(call, slot.property);
    if (!target) throw unsupported(call, `The parameter must be an object, to take the OUT value "${slot.property}".`);
    return { slot, target };
  });
}

async function checkGivesOutValues(channel: Channel, call: BoundCall): Promise<void> {
  const gives = await onConnection(channel, { call, query: call, run: async ({ givesOutValues }) => givesOutValues });
  if (gives !== false) return;
  throw unsupported(call, "OUT values need a mysql2 pool that was made with flags: ['PS_MULTI_RESULTS'].");
}

/** The OUT values are the one row of the last result set. */
async function assignOutValues(
  channel: Channel,
  call: BoundCall,
  outs: readonly OutParameter[],
  set: ResultSet | undefined,
): Promise<void> {
  const { statement, catalog } = call;
  if (set?.columns.length !== outs.length || set.rows.length !== 1) {
    throw new MapperError(
      'INVALID_RESULT',
      `${statement.id} ran, but its ${outs.length} OUT values did not come back. Give each placeholder the mode that the routine declares.`,
      statement.at,
    );
  }
  const [row] = set.rows;
  for (const [index, { slot, target }] of outs.entries()) {
    const map = catalog.resultMapOf(slot, statement.namespace);
    const column = outColumn(call, set.columns[index], row[index]);
    const readValue = (): unknown => readCell({ index, column, read: catalog.registry.readerFor(column, slot) }, row);
    const isCursor = map !== undefined && row[index] !== null;
    assign(target, isCursor ? await readRefcursor(channel, call, map, row[index]) : readingResult(call, readValue));
  }
}

/** MariaDB sends a BIT as the digits of its number, and describes it as it does a table's, which comes as bytes. */
function outColumn({ statement, text }: BoundCall, column: Column, value: unknown): Column {
  if (text.dialect !== 'mysql' || column.typeName !== 'bit') return column;
  if (column.kind === 'boolean') return { ...column, computedBits: 1 };
  if (!isBytes(value) || !/^\d+$/.test(Buffer.from(value).toString('latin1'))) return column;
  const reason = `${statement.id} ran, but its OUT value "${column.name}" is a BIT that can be read two ways. Declare it as an integer.`;
  throw new MapperError('INVALID_RESULT', reason, statement.at);
}

async function readRefcursor(channel: Channel, call: Call, map: ResultMap, name: unknown): Promise<unknown[]> {
  const text = sqlText(`fetch all from ${quoteName(String(name), 'postgresql')}`, call.catalog.syntax);
  return assemble(channel.engine, call, map, await askDatabase(channel, call, { text, values: [] }));
}

/** In JDBC, `{call f(…)}` also runs a PostgreSQL function, which takes no OUT arguments and is selected from. */
async function asPostgresCalls(channel: Channel, call: BoundCall): Promise<Query> {
  const { sql, syntax } = call.text;
  const tokens = tokenize(sql, syntax);
  const last = endOfName(tokens, 1);
  const nameAt = (at: number): string => tokens[at]?.key || tokens[at]?.text;
  const schema = last > 1 ? nameAt(last - 2) : null;
  const isProcedure = await askForValue(channel, call, IS_PROCEDURE, [nameAt(last), schema]);
  if (isProcedure !== false) return call;
  const values: Bound[] = [];
  const renumbered = ({ slot, start, end }: Token): string =>
    slot < 0 ? sql.slice(start, end) : `$${values.push(call.values[slot])}`;
  const inputs = itemsOf(tokens, last + 1).filter(([first]) => call.form.slots[first.slot]?.mode !== 'OUT');
  const args = inputs.map((item) => item.map(renumbered).join(' '));
  const name = sql.slice(tokens[1].start, tokens[last].end);
  return { text: sqlText(`select * from ${name}(${args.join(', ')})`, syntax), values };
}
