import { ensure } from '../support/kinds';
import { type Dialect, joinParts } from './dialect';
import type { Span } from './outline/nodes';
import type { Token } from './tokens';

/** The characters from `from` up to, but not including, `to`. */
export interface TextRange {
  readonly from: number;
  readonly to: number;
}

/** A piece of SQL in which each placeholder is the position of its value, so that pieces can be put together freely. */
export type SqlFragment = readonly (string | number)[];

export interface Placeholder extends TextRange {
  readonly slot: number;
}

export function rangeOf(tokens: readonly Token[], { start, end }: Span): TextRange {
  return { from: tokens[start].start, to: tokens[end - 1].end };
}

export function placeholdersIn(tokens: readonly Token[]): Placeholder[] {
  return tokens.filter(({ slot }) => slot >= 0).map(({ start, end, slot }) => ({ from: start, to: end, slot }));
}

/** `placeholders` are those of the whole of `sql`, in order. */
export function fragmentOf(sql: string, placeholders: readonly Placeholder[], range: TextRange): SqlFragment {
  const fragment: (string | number)[] = [];
  let from = range.from;
  const first = firstAtOrAfter(placeholders, (placeholder) => placeholder.from, range.from);
  for (let at = first; at < placeholders.length && placeholders[at].to <= range.to; at++) {
    fragment.push(sql.slice(from, placeholders[at].from), placeholders[at].slot);
    from = placeholders[at].to;
  }
  fragment.push(sql.slice(from, range.to));
  return fragment;
}

/** The SQL of a fragment with its placeholders numbered anew, and the old position of each one's value. */
export function sqlOfFragment(fragment: SqlFragment, dialect: Dialect): { sql: string; slots: number[] } {
  if (dialect === 'postgresql') return numberedSql(fragment);
  const parts = [''];
  const slots: number[] = [];
  for (const item of fragment) {
    if (typeof item === 'string') {
      parts[parts.length - 1] += item;
    } else {
      slots.push(item);
      parts.push('');
    }
  }
  return { sql: joinParts(parts, dialect), slots };
}

/** A value that stands twice keeps one number, since PostgreSQL tells expressions apart by those. */
function numberedSql(fragment: SqlFragment): { sql: string; slots: number[] } {
  const numbers = new Map<number, number>();
  const spell = (slot: number): string => `$${ensure(numbers, slot, () => numbers.size + 1)}`;
  const sql = fragment.map((item) => (typeof item === 'string' ? item : spell(item))).join('');
  return { sql, slots: [...numbers.keys()] };
}

/** The index of the first of the sorted `items` whose offset is at least `offset`, or their number. */
export function firstAtOrAfter<T>(items: readonly T[], offsetOf: (item: T) => number, offset: number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (offsetOf(items[middle]) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function joinFragments(fragments: readonly SqlFragment[], separator: string): SqlFragment {
  const joined: (string | number)[] = [];
  for (const fragment of fragments) {
    if (joined.length > 0) joined.push(separator);
    for (const item of fragment) joined.push(item);
  }
  return joined;
}
