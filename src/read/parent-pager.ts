import type { BoundCall, Query } from '../bind/call';
import { execute } from '../execute/execute';
import { askDatabase } from '../execute/send';
import { compositeKey } from '../hydrate/keys';
import type { Plan } from '../hydrate/plan';
import { MapperError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import type { Column, ResultSet, Row } from '../values/column';
import { plannerFor } from './assemble';
import { asSelected, orderedTable, type OrderedTable } from './ordered-table';
import { PAGE_TABLE, pageTable, type PageTable } from './page-table';
import { exactKey, isPageableKey, keyFilter } from './parent-keys';
import type { Rewriter, RowRange } from './rewrite';

export interface RowsOfPage {
  readonly set: ResultSet;
  /** The number of objects on all pages. */
  readonly total: number;
}

/** Pages a select under a joined result map, where an object spans all the rows that have its key. */
export class ParentPager {
  readonly #channel: Channel;
  readonly #call: BoundCall;
  readonly #rewriter: Rewriter;

  constructor(channel: Channel, call: BoundCall, rewriter: Rewriter) {
    this.#channel = channel;
    this.#call = call;
    this.#rewriter = rewriter;
  }

  /** `undefined` when the parents cannot certainly be counted and ordered in SQL. */
  async page(range: RowRange): Promise<RowsOfPage | undefined> {
    const rewriter = this.#rewriter;
    // Which rows its own LIMIT keeps may differ from one query to the next.
    if (rewriter.layout.limit || rewriter.layout.offset) return undefined;
    const { columns } = await askDatabase(this.#channel, this.#call, rewriter.cut({ offset: 0, limit: 0 }));
    const root = this.#rootPlan(columns);
    // With a discriminator, the key is only a part of an object's identity.
    if (root.cases || !root.keyIndexes.every((at) => isPageableKey(columns[at], rewriter.text.dialect)))
      return undefined;

    const { rows, total, keyless } = await this.#count(columns, root);
    if (keyless > 0) return undefined;
    if (range.offset >= total) return { set: { columns, rows: [] }, total };
    if (rows === total) return { set: await this.#run(rewriter.cut(range)), total };
    const set = await this.#rowsOfParents(columns, root, range);
    return set && { set, total };
  }

  #rootPlan(columns: readonly Column[]): Plan {
    const { statement } = this.#call;
    const [map] = statement.resultMaps;
    const { root } = plannerFor(this.#channel.engine, this.#call, map, columns);
    if (root.keyIndexes.length > 0 || root.cases) return root;
    const reason = `To page by parent, the result map ${map.id} needs an <id> that ${statement.id} selects.`;
    throw new MapperError('INVALID_MAPPER', reason, map.at);
  }

  /** Each row whose whole key is NULL is an object by itself, so those are counted apart, as `keyless`. */
  async #count(columns: readonly Column[], root: Plan): Promise<{ rows: number; total: number; keyless: number }> {
    const rewriter = this.#rewriter;
    const labels = columns.map(({ name }) => name);
    const table = pageTable(rewriter.edited(rewriter.layout.unneededForCount), labels, rewriter.text.dialect);
    const hasNoKey = root.keyIndexes.map((at) => `${table.names[at]} is null`).join(' and ');
    const parents = `select count(*) as tybatis_rows, max(case when ${hasNoKey} then 1 else 0 end) as tybatis_keyless from ${PAGE_TABLE} group by ${this.#exactKeys(table, columns, root)}`;
    const sql = `select sum(tybatis_rows), count(*), sum(tybatis_keyless) from (${parents}) tybatis_parents`;
    const [rows, total, keyless] = (await this.#run(rewriter.query([...table.prefix, sql]))).rows[0].map(Number);
    return { rows, total, keyless };
  }

  async #rowsOfParents(columns: readonly Column[], root: Plan, range: RowRange): Promise<ResultSet | undefined> {
    const rewriter = this.#rewriter;
    const table = orderedTable(rewriter, columns);
    // The values of the ORDER BY may stand twice, and the keys of the page are bound too.
    const valuesNeeded = 2 * this.#call.values.length + range.limit * root.keyIndexes.length;
    if (!table || valuesNeeded > this.#channel.engine.driver.maxPlaceholders) return undefined;
    const keys = await this.#keysOfPage(table, columns, root, range);
    if (keys.length === 0) return { columns, rows: [] };

    const keyNames = root.keyIndexes.map((at) => table.names[at]);
    const from = `select ${table.names.slice(0, columns.length).join(', ')} from ${PAGE_TABLE} where `;
    const filter = keyFilter(rewriter, keyNames, keys);
    const found = await this.#run(rewriter.query([...table.prefix, from, ...filter, ` order by ${table.orderBy}`]));
    const parents = rowsOfEachKey(found.rows, keys, root);
    // A key that was rounded on its way to us finds no rows.
    if (parents.length < keys.length || parents.some((rows) => rows.length === 0)) return undefined;
    return { columns: asSelected(found.columns, columns), rows: parents.flat() };
  }

  /** Parents come in the order of their first rows. Their keys settle a tie, so that no parent is on two pages. */
  async #keysOfPage(
    table: OrderedTable,
    columns: readonly Column[],
    root: Plan,
    range: RowRange,
  ): Promise<readonly Row[]> {
    const rewriter = this.#rewriter;
    const keys = root.keyIndexes.map((at) => table.names[at]);
    const exactKeys = this.#exactKeys(table, columns, root);
    const needed = [...new Set([...keys, ...table.order.map(({ name }) => name)])].join(', ');
    const rank = `row_number() over (partition by ${exactKeys} order by ${table.orderBy})`;
    const ranked = `select ${needed}, ${rank} as tybatis_rank from ${PAGE_TABLE}`;
    const sql = `select ${keys.join(', ')} from (${ranked}) tybatis_ranked where tybatis_rank = 1 order by ${table.orderBy}, ${exactKeys}`;
    return (await this.#run(rewriter.query([...table.prefix, sql, ...rewriter.limit(range.limit, range.offset)]))).rows;
  }

  #exactKeys({ names }: PageTable, columns: readonly Column[], root: Plan): string {
    return root.keyIndexes.map((at) => exactKey(names[at], columns[at], this.#rewriter.text.dialect)).join(', ');
  }

  async #run(query: Query): Promise<ResultSet> {
    return (await execute(this.#channel, this.#call, query)).sets[0];
  }
}

/** Each parent's rows, in the order of the keys. Rows that only a collation holds to have such a key are dropped. */
function rowsOfEachKey(rows: readonly Row[], keys: readonly Row[], root: Plan): Row[][] {
  const rowsByParent = new Map(keys.map((key) => [compositeKey(key), [] as Row[]]));
  for (const row of rows) rowsByParent.get(compositeKey(root.keyIndexes.map((at) => row[at])))?.push(row);
  return [...rowsByParent.values()];
}
