import { type BoundCall, type Call, isBound } from '../bind/call';
import type { Driver } from '../driver/driver';
import { execute } from '../execute/execute';
import { joinFragments, type SqlFragment, sqlOfFragment } from '../sql/fragments';
import type { RepeatableRow } from '../sql/insert';
import { type SqlText, sqlText } from '../sql/sql-text';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import type { Bound } from '../values/column';
import { writeWithKeys } from './generated-keys';
import { keyTargetsOf } from './key-targets';
import { MergeProof } from './merge-proof';
import { prepareWrite, write } from './write';

const MOST_MERGED_ROWS = 1000;
/** Far below MySQL's smallest default packet limit. */
const MOST_MERGED_BYTES = 1_000_000;

/** Reads each item's parameter now, except where it may be waiting for an earlier item's key. */
export function prepareBatch(items: readonly Call[]): readonly Call[] {
  const prepared = items.map(prepareWrite);
  const { generatedKeys, selectKey } = items[0]?.statement ?? {};
  const key = generatedKeys?.properties[0].split('.').at(-1) ?? selectKey?.properties[0];
  return key === undefined ? prepared : prepared.map((call, at) => (waitsForKey(call, key) ? items[at] : call));
}

/** As `#{parent.id}` does while it is null. */
function waitsForKey(call: Call, key: string): boolean {
  if (!isBound(call)) return false;
  return call.form.slots.some(
    ({ path }, at) => call.values[at] === null && path.length > 1 && path.at(-1)?.name === key,
  );
}

/** Runs the items in order, in one transaction. Neighbouring inserts travel as one statement where that is the same. */
export function runBatch(scope: Scope, items: readonly Call[], { merge }: { merge: boolean }): Promise<number> {
  const { channel } = scope;
  // A plugin sees each statement as its mapper wrote it.
  const proof = merge && channel.engine.plugins.length === 0 ? new MergeProof(channel) : undefined;
  return channel.atomically(async () => {
    let written = 0;
    for (let start = 0; start < items.length;) {
      const run = proof ? runOfRepeats(items, start, channel.engine.driver) : [];
      if (run.length > 1 && (await proof?.holdsFor(run))) written += await writeMerged(channel, run);
      else for (const call of run.length > 0 ? run : [items[start]]) written += await write(scope, call);
      start += Math.max(run.length, 1);
    }
    return written;
  });
}

/** The items from `start` on that insert one row with the same SQL, as many as fit in one statement. */
function runOfRepeats(items: readonly Call[], start: number, { maxPlaceholders }: Driver): BoundCall[] {
  const first = items[start];
  if (!isBound(first) || !first.text.insert?.repeatableRow || first.statement.selectKey || first.loopItems) return [];
  const most = Math.min(MOST_MERGED_ROWS, Math.floor(maxPlaceholders / first.values.length));
  const run: BoundCall[] = [];
  for (let bytes = 0; run.length < most && bytes < MOST_MERGED_BYTES;) {
    const call = items[start + run.length];
    if (!call || !isBound(call) || call.text !== first.text) break;
    run.push(call);
    for (const value of call.values) bytes += (value as { length?: number } | null)?.length ?? 8;
  }
  return run;
}

async function writeMerged(channel: Channel, run: readonly BoundCall[]): Promise<number> {
  const [call] = run;
  const values: Bound[] = [];
  for (const item of run) for (const value of item.values) values.push(value);
  const query = { text: withRowRepeated(call.text, run.length), values };
  const { generatedKeys } = call.statement;
  if (!generatedKeys) return (await execute(channel, call, query)).affected;
  const targets = run.flatMap((item) => keyTargetsOf(item, generatedKeys));
  return await writeWithKeys(channel, { call, query, targets });
}

/** Most statements of a large batch have the same number of rows, so the last that was made of a text is kept. */
const lastRepeated = new WeakMap<SqlText, { count: number; text: SqlText }>();

function withRowRepeated(single: SqlText, count: number): SqlText {
  const last = lastRepeated.get(single);
  if (last?.count === count) return last.text;
  const { range } = single.insert?.repeatableRow as RepeatableRow;
  const row = single.fragment(range);
  const rowAt = (_: unknown, at: number): SqlFragment =>
    row.map((item) => (typeof item === 'string' ? item : item + at * single.roles.length));
  const rows = joinFragments(Array.from({ length: count }, rowAt), ', ');
  const text = sqlText(sqlOfFragment([single.sql.slice(0, range.from), ...rows], single.dialect).sql, single.syntax);
  lastRepeated.set(single, { count, text });
  return text;
}
