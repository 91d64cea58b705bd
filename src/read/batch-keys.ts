import type { BoundCall } from '../bind/call';
import { execute } from '../execute/execute';
import { type Cell, readCell } from '../hydrate/creator';
import { compositeKey, keyText } from '../hydrate/keys';
import type { Labels } from '../hydrate/labels';
import type { Link } from '../hydrate/plan';
import type { Planner } from '../hydrate/planner';
import type { Dialect } from '../sql/dialect';
import { joinFragments, type SqlFragment } from '../sql/fragments';
import { ensure } from '../support/kinds';
import type { Channel } from '../transaction/channel';
import type { Column, ColumnKind, Row } from '../values/column';
import { isPageableKey } from './parent-keys';
import { Rewriter } from './rewrite';

// A batched select gives each row to the key that it spells exactly. The database may hold other spellings equal too,
// such as 'fr', 'FR' and 'fr ', or 1 and 1.0. This file finds out whether that makes a difference.

/** The values of a link's key columns for one parent. */
export type Key = readonly unknown[];

/** What one batched select gave. */
export interface Batch {
  readonly call: BoundCall;
  readonly link: Link;
  readonly keys: readonly Key[];
  readonly planner: Planner;
  readonly rows: readonly Row[];
}

/** The kinds in which a value has one spelling. */
const CANONICAL_KINDS: readonly ColumnKind[] = ['binary', 'boolean', 'date', 'datetime', 'double', 'float32'];

/** What SQLite binds in one statement, which is the least of the three databases. */
const MOST_VALUES = 32_766;

/** Unlike `compositeKey`, it keeps 1 apart from '1', as SQLite may. */
export function nameOfKey(key: Key): string {
  const hasText = key.some((value) => typeof value === 'string');
  return hasText ? `${key.map((value) => typeof value).join()} ${compositeKey(key)}` : compositeKey(key);
}

/**
 * The keys that differ from another only in case, accents or spaces. They get a select each, which keeps the batch of
 * the others whole, and is also right where the select's condition has a collation of its own.
 */
export function lookalikes(keys: readonly Key[]): Set<Key> {
  if (!keys.some((key) => key.some((value) => typeof value === 'string'))) return new Set();
  const fold = (value: unknown): unknown =>
    typeof value === 'string' ? value.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().trim() : value;
  const byLook = new Map<string, Key[]>();
  for (const key of keys) ensure(byLook, compositeKey(key.map(fold)), () => []).push(key);
  return new Set([...byLook.values()].filter((alike) => alike.length > 1).flat());
}

/** Whether only the very same values can be equal, so that a row which spells no key was not asked for. */
export function comparesExactly({ link, planner, keys, rows }: Batch): boolean {
  return foreignCells(link, planner).every((cell, at) => {
    const parent = link.keys[at].column;
    if (!cell.column.loose) return (isIntegral(parent) && isIntegral(cell.column)) || areUuids(parent, cell.column);
    return keys.every((key) => isInteger(key[at])) && rows.every((row) => isInteger(readCell(cell, row)));
  });
}

/** Given that each row spells one of the keys: whether it is certain that none is equal to another key as well. */
export async function matchesOnlyOwnKey(channel: Channel, batch: Batch): Promise<boolean> {
  const { link, planner, keys, rows } = batch;
  if (rows.length === 0) return true;
  for (const [at, cell] of foreignCells(link, planner).entries()) {
    const values = [...new Set(keys.map((key) => key[at]))].filter((value) => value !== null);
    if (values.length < 2 || haveOneSpelling(values, link.keys[at].column, cell.column)) continue;
    if (!values.every((value) => typeof value === 'string')) return false;
    if (!(await areApartInDatabase(channel, batch, cell, values))) return false;
  }
  return true;
}

export function foreignCells({ mapping }: Link, planner: Planner): Cell[] {
  return mapping.foreignColumns.map((column) => planner.keyCell(column));
}

function haveOneSpelling(values: readonly unknown[], parent: Column, child: Column): boolean {
  if (values.every((value) => Number.isSafeInteger(value))) return true;
  const holdsText = values.some((value) => typeof value === 'string' && parent.loose);
  // Past 2^53, MySQL rounds an integer that it compares with text.
  if (isIntegral(child) && values.every(isInteger)) return true;
  if (isIntegral(parent) && isIntegral(child) && !holdsText) return true;
  if (areUuids(parent, child)) return true;
  return parent.kind === child.kind && CANONICAL_KINDS.includes(parent.kind) && !holdsText;
}

/**
 * Has the database count the different values in the rows' column, and the rows that equal a key which none of them
 * spells. It uses the column's own type and collation for both.
 */
async function areApartInDatabase(
  channel: Channel,
  { call, planner, rows }: Batch,
  cell: Cell,
  values: readonly string[],
): Promise<boolean> {
  const { dialect } = call.text;
  const select = Rewriter.of(call);
  if (!select || select.ownRange.limit !== Infinity || !isPageableKey(cell.column, dialect)) return false;
  const table = derivedTable(planner.labels, dialect);
  if (!table) return false;
  const name = table.names[cell.index];

  const found = rows.map((row) => readCell(cell, row)).filter((value) => value !== null);
  const spelt = new Set(found.map(keyText));
  const unspelt = values.filter((value) => !spelt.has(value)).map((value): SqlFragment => [select.bind(value)]);
  if (call.values.length + unspelt.length > MOST_VALUES) return false;
  const equalToUnspelt =
    unspelt.length === 0 ? ['0'] : [`count(case when ${name} in (`, ...joinFragments(unspelt, ', '), ') then 1 end)'];
  const query = select.query([
    `select count(distinct ${name}), `,
    ...equalToUnspelt,
    ' from (',
    ...select.edited(select.layout.unneededForCount),
    `) ${table.alias}`,
  ]);
  const { sets } = await execute(channel, call, query);
  const [different, equal] = sets[0].rows[0];
  return Number(different) === spelt.size && Number(equal) === 0;
}

/** What to call a select and its columns as a subquery, or `undefined` if its labels do not allow that. */
function derivedTable(
  { columns, duplicates }: Labels,
  dialect: Dialect,
): { alias: string; names: string[] } | undefined {
  if (dialect === 'postgresql') {
    const names = columns.map((_, at) => `c${at}`);
    return { alias: `tybatis_batch (${names.join(', ')})`, names };
  }
  // MySQL only takes labels that could name a table's columns.
  if (duplicates.length > 0 || columns.some(({ name }) => !/^[^`]{0,63}[^`\s]$/.test(name))) return undefined;
  return { alias: 'tybatis_batch', names: columns.map(({ name }) => `\`${name}\``) };
}

function isIntegral({ kind }: Column): boolean {
  return kind === 'integer' || kind === 'bigint';
}

function isInteger(value: unknown): boolean {
  return typeof value === 'bigint' || Number.isInteger(value) || value === null;
}

/** SQLite's `uuid` is only a name for text. */
function areUuids(parent: Column, child: Column): boolean {
  return parent.typeName === 'uuid' && child.typeName === 'uuid' && !child.loose;
}
