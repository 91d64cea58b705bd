import { type BoundCall, type Call, isBound } from '../bind/call';
import { execute } from '../execute/execute';
import { askForValue } from '../execute/send';
import { joinParts } from '../sql/dialect';
import { partsOf, type SqlText, sqlText } from '../sql/sql-text';
import { tokenize } from '../sql/tokens';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import { keysSurviveMerging, keyTargetsOf, writeWithKeys } from './generated-keys';
import { prepareWrite, write } from './write';

const MERGED_ROWS = 1000;
/** Far below MySQL's smallest default packet limit. */
const MERGED_BYTES = 1_000_000;

export function prepareBatch(calls: readonly Call[]): readonly Call[] {
  const prepared = calls.map(prepareWrite);
  const key =
    calls[0]?.statement.generatedKeys?.properties[0].split('.').at(-1) ?? calls[0]?.statement.selectKey?.properties[0];
  // An item that binds `#{parent.id}` may be waiting for the key of an earlier item, so it is read in its turn.
  const waitsForKey = (call: Call): boolean =>
    isBound(call) &&
    call.form.slots.some(({ path }, at) => call.values[at] === null && path.length > 1 && path.at(-1)?.name === key);
  return key === undefined ? prepared : prepared.map((call, at) => (waitsForKey(call) ? calls[at] : call));
}

/** Runs the calls in order, in one transaction. Neighbouring single-row inserts travel as one statement. */
export function runBatch(scope: Scope, calls: readonly Call[]): Promise<number> {
  const { channel } = scope;
  return channel.atomically(async () => {
    let written = 0;
    for (let start = 0; start < calls.length;) {
      const run = mergeableRun(channel, calls, start);
      const merges =
        run.length > 1 &&
        (await refusesNullAlike(channel, run)) &&
        (!run[0].statement.generatedKeys || (await keysSurviveMerging(channel, run[0], run)));
      if (merges) written += await writeMerged(channel, run);
      else for (const call of run.length > 0 ? run : [calls[start]]) written += await write(scope, call);
      start += run.length || 1;
    }
    return written;
  });
}

function mergeableRun({ engine }: Channel, calls: readonly Call[], start: number): BoundCall[] {
  const first = calls[start];
  // A plugin sees each statement as its mapper wrote it.
  if (
    !isBound(first) ||
    first.text.insert?.repeatableFrom === undefined ||
    first.statement.selectKey ||
    first.rows ||
    engine.plugins.length > 0
  )
    return [];
  const most = Math.min(MERGED_ROWS, Math.floor(engine.driver.maxPlaceholders / first.values.length));
  const run: BoundCall[] = [];
  for (let bytes = 0; run.length < most && bytes < MERGED_BYTES;) {
    const call = calls[start + run.length];
    if (!call || !isBound(call) || call.text !== first.text) break;
    run.push(call);
    for (const value of call.values) bytes += (value as { length?: number } | null)?.length ?? 8;
  }
  return run;
}

/** Outside strict mode, MySQL refuses NULL for a NOT NULL column in one row, but stores 0 or '' for it in many. */
async function refusesNullAlike(channel: Channel, run: readonly BoundCall[]): Promise<boolean> {
  const [first] = run;
  if (first.text.dialect !== 'mysql') return true;
  const onlyValues = first.text.insert?.rows[0].every((cell) => typeof cell === 'number');
  if (onlyValues && !run.some(({ values }) => values.includes(null))) return true;
  return String(await askForValue(channel, first, 'select @@sql_mode')).includes('STRICT_');
}

async function writeMerged(channel: Channel, run: readonly BoundCall[]): Promise<number> {
  const [first] = run;
  const values: BoundCall['values'][number][] = [];
  for (const call of run) for (const value of call.values) values.push(value);
  const query = { text: repeated(first.text, run.length), values };
  const { generatedKeys } = first.statement;
  if (!generatedKeys) return (await execute(channel, first, query)).affected;
  return await writeWithKeys(
    channel,
    first,
    query,
    run.flatMap((call) => keyTargetsOf(call, generatedKeys)),
  );
}

function repeated({ sql, dialect, insert }: SqlText, count: number): SqlText {
  const from = insert?.repeatableFrom as number;
  const [opening, ...rest] = partsOf(
    sql,
    tokenize(sql, dialect).filter(({ start }) => start >= from),
  );
  const parts = [sql.slice(0, from)];
  for (let row = 0; row < count; row++) {
    parts[parts.length - 1] += (row > 0 ? ', ' : '') + opening;
    parts.push(...rest);
  }
  return sqlText(joinParts(parts, dialect), dialect);
}
