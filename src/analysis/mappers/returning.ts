import type { DescribedColumn } from '../../driver/driver';
import { SqlText } from '../../sql/sql-text';
import { tokenize } from '../../sql/tokens';
import type { Bound } from '../../values/column';
import type { Database } from '../database';

/** The columns of a statement's result. MariaDB does not describe a RETURNING, so it is asked for the same as a select. */
export async function describeColumns(
  text: SqlText,
  values: readonly Bound[],
  { connection, driver }: Database,
): Promise<readonly DescribedColumn[]> {
  const columns = await connection.describe(text, values);
  if (columns.length > 0 || !text.returning || driver.dialect !== 'mysql') return columns;
  const top = tokenize(text.sql, text.syntax).filter(({ depth }) => depth === 0);
  const returning = top.findLast(({ keyword }) => keyword === 'returning');
  const from = top.find(({ keyword }) => keyword === 'from');
  const source = text.insert?.table ?? (from && text.sql.slice(from.end, returning?.start));
  if (!returning || !source) return columns;
  return connection.describe(new SqlText(`select ${text.sql.slice(returning.end)}\nfrom ${source}`, text.syntax), []);
}
