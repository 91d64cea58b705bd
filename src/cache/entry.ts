import { isBytes, isDate } from '../support/kinds';
import type { Bound, ResultSet } from '../values/column';

const CELL_BYTES = 16;
const ROW_BYTES = 32;
const SET_BYTES = 200;

function typed(value: Bound): string {
  if (typeof value === 'string') return `s${value.length}:${value}`;
  if (typeof value !== 'object' || value === null) return `${(typeof value).slice(0, 2)}${value};`;
  if (isDate(value)) return `d${value.getTime()};`;
  return isBytes(value)
    ? `x${value.length}:${Buffer.from(value).toString('latin1')}`
    : `[${value.map(typed).join('')}]`;
}

/** The statement, its SQL and its values with their types: 1, '1', 1n and true are four keys. */
export function cacheKey(statementId: string, sql: string, values: readonly Bound[]): string {
  let key = `${statementId}\0${sql.length}:${sql}`;
  for (const value of values) key += typed(value);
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
