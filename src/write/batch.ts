import { type BoundCall, type Call, isBound } from '../bind/call';
import type { Driver } from '../driver/driver';
import { execute } from '../execute/execute';
import { joinFragments, type SqlFragment, sqlOfFragment } from '../sql/fragments';
import type { RepeatableRow } from '../sql/insert';
import { type SqlText, sqlText } from '../sql/sql-text';
import { words } from '../support/words';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import { type Bound, JsonText } from '../values/column';
import { writeWithKeys } from './generated-keys';
import { keyTargetsOf } from './key-targets';
import { MergeProof } from './merge-proof';
import { prepareWrite, write } from './write';

const LONGEST_RUN = 1000;
/** Far below MySQL's smallest default packet limit. */
const MOST_BYTES_IN_A_RUN = 1_000_000;
const ROW_VERBS = words('insert update delete merge');

/** Reads each item's parameter now, except where it may be waiting for an earlier item's key. */
export function prepareBatch({ catalog, statement, options }: Call, parameters: Iterable<unknown>): readonly Call[] {
  const { generatedKeys, selectKey } = statement;
  const key = generatedKeys?.properties[0].split('.').at(-1) ?? selectKey?.properties[0];
  return [...parameters].map((parameter) => {
    const item = { catalog, statement, parameter, options };
    const prepared = prepareWrite(item);
    return key !== undefined && waitsForKey(prepared, key) ? item : prepared;
  });
}

/** As `#{parent.id}` does while it is null. */
function waitsForKey(call: Call, key: string): boolean {
  if (!isBound(call)) return false;
  return call.form.slots.some(
    ({ path }, at) => call.values[at] === null && path.length > 1 && path.at(-1)?.name === key,
  );
}

/** Runs the items in order, in one transaction. Neighbours with the same SQL travel together where that is the same. */
export function runBatch(scope: Scope, items: readonly Call[], { merge }: { merge: boolean }): Promise<number> {
  const { channel } = scope;
  // A plugin sees each statement as its mapper wrote it.
  const proof = merge && channel.engine.plugins.length === 0 ? new MergeProof(channel) : undefined;
  return channel.atomically(async () => {
    let written = 0;
    for (let start = 0; start < items.length;) {
      const run = proof ? runOfRepeats(items, start, channel.engine.driver) : [];
      if (proof && run.length > 1) written += await writeRun(scope, run, { proof, opensBatch: start === 0 });
      else written += await write(scope, items[start]);
      start += Math.max(run.length, 1);
    }
    return written;
  });
}

/** The items from `start` on that write with the same SQL, as many as fit in one statement. */
function runOfRepeats(items: readonly Call[], start: number, { maxPlaceholders }: Driver): BoundCall[] {
  const first = items[start];
  if (!isBound(first) || !isOneWrite(first)) return [];
  const most = Math.min(LONGEST_RUN, Math.floor(maxPlaceholders / first.values.length));
  const run: BoundCall[] = [];
  for (let bytes = 0; run.length < most && bytes < MOST_BYTES_IN_A_RUN;) {
    const call = items[start + run.length];
    if (!call || !isBound(call) || call.text !== first.text) break;
    run.push(call);
    for (const value of call.values) bytes += sizeOf(value);
  }
  return run;
}

function isOneWrite({ text, form, statement }: BoundCall): boolean {
  return ROW_VERBS.has(text.facts.verb) && !text.compound && !form.isProcedure && !statement.selectKey;
}

function sizeOf(value: Bound): number {
  return value instanceof JsonText ? value.text.length : ((value as { length?: number } | null)?.length ?? 8);
}

async function writeRun(
  scope: Scope,
  run: readonly BoundCall[],
  { proof, opensBatch }: { proof: MergeProof; opensBatch: boolean },
): Promise<number> {
  const { channel } = scope;
  if (await proof.mayMerge(run)) return await writeMerged(channel, run);
  if (await proof.mayRepeat(run)) {
    if (!opensBatch) return await writeRepeated(channel, run);
    // A batch that fails after storing something dooms its transaction. The first item alone shows whether it has.
    return (await write(scope, run[0])) + (await writeRepeated(channel, run.slice(1)));
  }
  let written = 0;
  for (const call of run) written += await write(scope, call);
  return written;
}

async function writeRepeated(channel: Channel, run: readonly BoundCall[]): Promise<number> {
  const [call] = run;
  const rows = run.map(({ values }) => values);
  const query = {
    text: call.text,
    values: allValuesOf(run),
    repeats: { kind: 'runs', text: call.text, rows } as const,
  };
  return (await execute(channel, call, query)).affected;
}

async function writeMerged(channel: Channel, run: readonly BoundCall[]): Promise<number> {
  const [call] = run;
  const query = { text: withRowRepeated(call.text, run.length), values: allValuesOf(run) };
  const { generatedKeys } = call.statement;
  if (generatedKeys) {
    const targets = run.flatMap((item) => keyTargetsOf(item, generatedKeys));
    return await writeWithKeys(channel, { call, query, targets });
  }
  const repeats = { kind: 'rows', text: call.text, rows: run.map(({ values }) => values) } as const;
  return (await execute(channel, call, { ...query, repeats })).affected;
}

function allValuesOf(run: readonly BoundCall[]): Bound[] {
  const values: Bound[] = [];
  for (const item of run) for (const value of item.values) values.push(value);
  return values;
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
