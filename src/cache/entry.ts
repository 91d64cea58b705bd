import { isBytes } from '../support/kinds';
import { boundKey } from '../values/bind';
import type { Bound, ResultSet } from '../values/column';

const CELL_BYTES = 16;
const ROW_BYTES = 32;
const SET_BYTES = 200;

/** The statement, its SQL and its values with their types. */
export function cacheKey(statementId: string, sql: string, values: readonly Bound[]): string {
  let key = `${statementId}\0${sql.length}:${sql}`;
  for (const value of values) key += boundKey(value);
  return key;
}

function cellBytes(value: unknown): number {
  if (typeof value === 'string') return CELL_BYTES + 2 * value.length;
  if (typeof value !== 'object' || value === null) return CELL_BYTES;
  return isBytes(value)
    ? 6 * CELL_BYTES + value.length
    : Object.values(value).reduce<number>((sum, item) => sum + cellBytes(item), CELL_BYTES);
}

/** About how much memory an entry holds. */
export function entryBytes(key: string, sets: readonly ResultSet[]): number {
  let bytes = 2 * key.length + SET_BYTES;
  for (const { rows } of sets) {
    for (const row of rows) {
      bytes += ROW_BYTES;
      for (let at = 0; at < row.length; at++) bytes += cellBytes(row[at]);
    }
  }
  return bytes;
}
