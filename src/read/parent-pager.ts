import type { BoundCall, Query } from '../bind/call';
import { execute } from '../execute/execute';
import { askDatabase } from '../execute/send';
import { compositeKey } from '../hydrate/keys';
import type { Plan } from '../hydrate/plan';
import type { SqlText } from '../sql/sql-text';
import type { Channel } from '../transaction/channel';
import type { Column, ResultSet, Row } from '../values/column';
import { plannerFor } from './assemble';
import { asSelected } from './ordered-table';
import { isPageableKey } from './parent-keys';
import { ParentQueries } from './parent-queries';
import type { Rewriter, RowRange } from './rewrite';

export interface RowsOfPage {
  readonly set: ResultSet;
  /** The number of objects on all pages. */
  readonly total: number;
}

/** The most keys of earlier pages that are worth reading, to spare the database from ranking every row. */
const MOST_KEYS_TO_SKIP = 10_000;

/** The columns of each select whose text names them all. Their types are checked at each use. */
const knownColumns = new WeakMap<SqlText, readonly Column[]>();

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
    const { layout, text } = this.#rewriter;
    // Which rows its own LIMIT keeps may differ from one query to the next.
    if (layout.limit || layout.offset) return undefined;
    const known = knownColumns.get(text);
    if (known) {
      const part = await this.#pageWith(known, range).catch((error: unknown) => {
        knownColumns.delete(text);
        throw error;
      });
      if (part && isAsExpected(part.set, known)) return part;
      knownColumns.delete(text);
    }
    const { columns } = await askDatabase(this.#channel, this.#call, this.#rewriter.cut({ offset: 0, limit: 0 }));
    const part = await this.#pageWith(columns, range);
    // SQLite's subqueries may lose their types, so there is nothing to check those against.
    if (part && layout.ordering?.hasStar === false && text.dialect !== 'sqlite') knownColumns.set(text, columns);
    return part;
  }

  async #pageWith(columns: readonly Column[], range: RowRange): Promise<RowsOfPage | undefined> {
    const rewriter = this.#rewriter;
    const { cases, keyIndexes } = this.#rootPlan(columns);
    // With a discriminator, the key is only a part of an object's identity.
    if (cases || keyIndexes.length === 0) return undefined;
    if (!keyIndexes.every((at) => isPageableKey(columns[at], rewriter.text.dialect))) return undefined;

    const queries = new ParentQueries(rewriter, columns, keyIndexes);
    const [total, keyless, unequal] = await this.#numbers(queries.countParents());
    // Each row whose whole key is NULL is an object by itself.
    if (keyless > 0) return undefined;
    if (range.offset >= total) return { set: await this.#run(rewriter.cut({ offset: 0, limit: 0 })), total };

    const wanted = { offset: range.offset, limit: Math.min(range.limit, total - range.offset) };
    // The values of the ORDER BY may stand twice, and the keys of the page are bound too.
    const valuesNeeded = 2 * this.#call.values.length + wanted.limit * keyIndexes.length;
    if (queries.hasOrder && valuesNeeded <= this.#channel.engine.driver.maxPlaceholders) {
      const found = unequal === total ? await this.#keysWithoutRanking(queries, wanted, keyIndexes.length) : undefined;
      const keys = found ?? (await this.#run(queries.rankedKeys(wanted))).rows;
      const set = keys.length > 0 ? await this.#rowsOfParents(queries, keys, { columns, keyIndexes }) : undefined;
      if (set) return { set, total };
    }
    const [rows] = await this.#numbers(queries.countRows());
    return rows === total ? { set: await this.#run(rewriter.cut(range)), total } : undefined;
  }

  #rootPlan(columns: readonly Column[]): Plan {
    const [map] = this.#call.statement.resultMaps;
    return plannerFor(this.#channel.engine, this.#call, map, columns).root;
  }

  /** `undefined` when the order turns out to hang on the children, so that parents come several times. */
  async #keysWithoutRanking(
    queries: ParentQueries,
    { offset, limit }: RowRange,
    keyLength: number,
  ): Promise<readonly Row[] | undefined> {
    if (queries.isOrderedByKey) return (await this.#run(queries.distinctKeys({ offset, limit }))).rows;
    if (offset > MOST_KEYS_TO_SKIP) return undefined;
    const { rows } = await this.#run(queries.distinctKeys({ offset: 0, limit: offset + limit }));
    const keys = rows.map((row) => row.slice(0, keyLength));
    return new Set(keys.map(compositeKey)).size === keys.length ? keys.slice(offset) : undefined;
  }

  async #rowsOfParents(
    queries: ParentQueries,
    keys: readonly Row[],
    { columns, keyIndexes }: { columns: readonly Column[]; keyIndexes: readonly number[] },
  ): Promise<ResultSet | undefined> {
    const found = await this.#run(queries.rowsWith(keys));
    const parents = rowsOfEachKey(found.rows, keys, keyIndexes);
    // A key that was rounded on its way to us finds no rows.
    if (parents.length < keys.length || parents.some((rows) => rows.length === 0)) return undefined;
    return { columns: asSelected(found.columns, columns), rows: parents.flat() };
  }

  async #numbers(query: Query): Promise<number[]> {
    return (await this.#run(query)).rows[0].map(Number);
  }

  async #run(query: Query): Promise<ResultSet> {
    return (await execute(this.#channel, this.#call, query)).sets[0];
  }
}

function isAsExpected({ columns }: ResultSet, expected: readonly Column[]): boolean {
  return columns.every(({ kind, typeName }, at) => kind === expected[at].kind && typeName === expected[at].typeName);
}

/** Each parent's rows, in the order of the keys. Rows that only a collation holds to have such a key are dropped. */
function rowsOfEachKey(rows: readonly Row[], keys: readonly Row[], keyIndexes: readonly number[]): Row[][] {
  const rowsByParent = new Map(keys.map((key) => [compositeKey(key), [] as Row[]]));
  for (const row of rows) rowsByParent.get(compositeKey(keyIndexes.map((at) => row[at])))?.push(row);
  return [...rowsByParent.values()];
}
