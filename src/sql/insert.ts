import { tableReferences } from './tables';
import { closeOf, itemsOf, type Token } from './tokens';

/** One value of an inserted row: the position of a bound value, NULL or DEFAULT, or any other expression. */
export type Cell = number | 'default' | 'expression';

export interface InsertLayout {
  /** The table as it is written, with its quotes and schema. */
  readonly table: string;
  /** In lower case; `undefined` when the statement lists none. */
  readonly columns: readonly string[] | undefined;
  /** The rows after VALUES; none for `insert … select` and `insert … set`. */
  readonly rows: readonly (readonly Cell[])[];
  /** Every row is inserted or the statement fails: no IGNORE, REPLACE or upsert. */
  readonly plain: boolean;
  /** Where its only row starts, when that row can be repeated to insert many at once with the same outcome. */
  readonly repeatableFrom: number | undefined;
}

export function insertLayoutOf(sql: string, tokens: readonly Token[]): InsertLayout | undefined {
  const verb = tokens.findIndex(({ key, depth }) => depth === 0 && (key === 'insert' || key === 'replace'));
  const target =
    verb === -1 ? undefined : tableReferences(tokens.slice(0, verb + 12)).find(({ first }) => first > verb);
  if (!target) return undefined;

  let index = target.last + (tokens[target.last + 1]?.key === 'as' ? 3 : 1);
  let columns: string[] | undefined;
  if (tokens[index]?.key === '(' && tokens[index + 1]?.key !== 'select') {
    columns = itemsOf(tokens, index).map((item) => item.at(-1)?.text.toLowerCase() ?? '');
    index = closeOf(tokens, index) + 1;
  }
  const rows: Cell[][] = [];
  const firstRow = index + 1;
  if (tokens[index]?.key === 'values' || tokens[index]?.key === 'value') {
    while (tokens[index + 1]?.key === '(' && (rows.length === 0 || tokens[index].key === ',')) {
      rows.push(itemsOf(tokens, index + 1).map(cellOf));
      index = closeOf(tokens, index + 1) + 1;
    }
  }
  const modified = tokens
    .slice(verb, target.first)
    .some(({ key }) => ['ignore', 'replace', 'delayed', 'or'].includes(key));
  const upsert = tokens
    .slice(index)
    .some(({ key, depth }) => depth === 0 && (key === 'duplicate' || key === 'conflict'));
  const plain = !modified && !upsert;
  // A subquery, variable or last_insert_id() in the row would see other things in a statement of many rows.
  const selfContained = (): boolean => !tokens.some(({ key }) => /^(select|@|last_insert_|currval|lastval)/.test(key));
  const repeatable = plain && verb === 0 && rows.length === 1 && index === tokens.length && selfContained();
  return {
    table: sql.slice(tokens[target.first].start, tokens[target.last].end),
    columns,
    rows,
    plain,
    repeatableFrom: repeatable ? tokens[firstRow].start : undefined,
  };
}

function cellOf(item: readonly Token[]): Cell {
  if (item.length !== 1) return 'expression';
  if (item[0].kind === 'placeholder') return item[0].slot;
  return item[0].key === 'null' || item[0].key === 'default' ? 'default' : 'expression';
}
