import type { SqlFragment } from '../sql/fragments';
import type { OrderTerm } from '../sql/ordering';
import type { SqlText } from '../sql/sql-text';
import type { Column } from '../values/column';
import { NO_LABEL, type PageTable, pageTable } from './page-table';
import type { Rewriter } from './rewrite';

/** A select as a table that also has the columns to order it by. */
export interface OrderedTable extends PageTable {
  readonly order: readonly OrderColumn[];
  readonly orderBy: string;
}

export interface OrderColumn {
  /** Its position in the table. Those past the select's own columns were added. */
  readonly position: number;
  readonly name: string;
  /** The position of a column of the select's own that has the same values, if one is known. */
  readonly selectedAt: number | undefined;
  /** Such as ` desc nulls last`. */
  readonly direction: string;
}

/**
 * No database promises to keep the order of a subquery, so the query around it orders by the same values. For that,
 * `select a.id from … order by a.name desc` becomes `select a.id, a.name from …`, and the order `tybatis_1 desc`.
 * `undefined` when the order cannot be had as columns.
 */
export function orderedTable(rewriter: Rewriter, columns: readonly Column[]): OrderedTable | undefined {
  const { text, layout } = rewriter;
  const { ordering } = layout;
  if (!ordering) return undefined;
  const labels = columns.map(({ name }) => name);
  const added: SqlFragment[] = [];
  const positions: number[] = [];
  for (const term of ordering.terms) {
    const [position, rival] = columnsMeantBy(term, columns, text);
    if (rival !== undefined || (position === undefined && !term.expression)) return undefined;
    if (position === undefined && term.expression) {
      added.push([', ', ...text.fragment(term.expression)]);
      labels.push(NO_LABEL);
    }
    positions.push(position ?? labels.length - 1);
  }
  const edits = [
    ...layout.unneededForCount.filter(({ from }) => from !== ordering.range.from),
    { from: ordering.endOfItems, to: ordering.endOfItems, replacement: [...added.flat(), ' '] },
    ordering.range,
  ];
  const table = pageTable(rewriter.edited(edits), labels, text.dialect);
  const order = positions.map((position, at) => ({
    position,
    name: table.names[position],
    selectedAt: position < columns.length ? position : ordering.terms[at].selectedAt,
    direction: ordering.terms[at].direction,
  }));
  return { ...table, order, orderBy: order.map(({ name, direction }) => name + direction).join(', ') };
}

/** The columns of rows that were read from such a table, as the select itself gives them. */
export function asSelected(found: readonly Column[], selected: readonly Column[]): Column[] {
  // SQLite's values do not depend on its column types, which a subquery may lose.
  return selected.map((column, at) => (column.loose ? column : { ...found[at], name: column.name }));
}

/** The positions of the result columns that a term of ORDER BY names by number or by label. */
function columnsMeantBy({ position, name }: OrderTerm, columns: readonly Column[], text: SqlText): number[] {
  if (position !== undefined) return [position];
  const asFolded = (label: string): string => {
    const lower = label.toLowerCase();
    // On PostgreSQL, a label has capitals because it was quoted, or because we gave them back.
    return text.dialect !== 'postgresql' || text.aliases?.get(lower) === label ? lower : label;
  };
  return columns.flatMap((column, at) => (asFolded(column.name) === name ? at : []));
}
