import type { SqlText } from '../../sql/sql-text';
import type { Bound } from '../../values/column';
import type { Zone } from '../../values/zone';
import { encodeParameters, type Hints, hintsWithFractions, NO_HINTS, quoteItem } from './encode';
import { ARRAY_TYPES, BUILT_IN_TYPES } from './types';

export interface ArrayInsert {
  readonly sql: string;
  readonly parameters: readonly string[];
  readonly hints: Hints;
}

/**
 * An insert of one row as an insert of many, which come as one array for each column:
 * `insert into t (a, b) select * from unnest($1, $2)`. `oids` are the types of the row's placeholders, so each value
 * is read and cast as it would be alone. `undefined` unless the row is only placeholders of common types.
 */
export function asColumnArrays(
  text: SqlText,
  rows: readonly (readonly Bound[])[],
  { oids, zone }: { oids: readonly number[]; zone: Zone },
): ArrayInsert | undefined {
  const { insert } = text;
  const cells = insert?.rows[0].cells ?? [];
  const isOnlyPlaceholders = cells.length === oids.length && cells.every((cell, at) => cell === at);
  const hints = oids.map((oid) => ARRAY_TYPES.get(oid) ?? 0);
  if (!insert?.repeatableRow || !isOnlyPlaceholders || hints.includes(0)) return undefined;

  const types = oids.map((oid) => BUILT_IN_TYPES.get(oid));
  const encoding = { types, zone };
  const columns = oids.map((): string[] => []);
  for (const values of rows) {
    // Alone, such a value would be sent as another type than its column's.
    if (hintsWithFractions(NO_HINTS, values, types) !== NO_HINTS) return undefined;
    const parameters = encodeParameters(text, values, encoding);
    for (let at = 0; at < columns.length; at++) {
      const parameter = parameters[at];
      if (parameter !== null && typeof parameter !== 'string') return undefined;
      columns[at].push(typeof values[at] === 'number' ? (parameter as string) : arrayItem(parameter));
    }
  }
  const arrays = cells.map((_, at) => `$${at + 1}`).join(', ');
  return {
    sql: `${text.sql.slice(0, insert.repeatableRow.keywordAt)}select * from unnest(${arrays})`,
    parameters: columns.map((items) => `{${items.join()}}`),
    hints,
  };
}

function arrayItem(text: string | null): string {
  if (text === null) return 'NULL';
  return /["\\]/.test(text) ? quoteItem(text) : `"${text}"`;
}
