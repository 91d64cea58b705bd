import type { ResultSet, Row } from '../../values/column';
import type { Outcome } from '../driver';
import { columnOf, type Field } from './columns';
import type { Header } from './native';
import type { Prepared } from './prepared';

export const NO_SETS: readonly ResultSet[] = [];

/** From what mysql2 gives a callback. */
export function outcomeOf(result: unknown, fields: Field[] | undefined, prepared: Prepared | undefined): Outcome {
  if (!fields) {
    if (prepared) prepared.hasGivenCount = true;
    return { sets: NO_SETS, affected: Number((result as Header).affectedRows), insertId: (result as Header).insertId };
  }
  if (fields[0] && !Array.isArray(fields[0])) {
    return {
      sets: [{ columns: prepared?.columnsOf(fields) ?? fields.map(columnOf), rows: result as Row[] }],
      affected: (result as Row[]).length,
    };
  }
  // A procedure gives its result sets and then a header.
  const parts = result as (Row[] | Header)[];
  const sets = (fields as unknown as (Field[] | undefined)[]).flatMap((own, at) =>
    own ? [{ columns: own.map(columnOf), rows: parts[at] as Row[] }] : [],
  );
  return { sets, affected: Number((parts.at(-1) as Header).affectedRows ?? 0) };
}
