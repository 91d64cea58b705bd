import type { Query } from '../bind/call';
import type { SqlFragment } from '../sql/fragments';
import type { Column, Row } from '../values/column';
import { type OrderColumn, orderedTable, type OrderedTable } from './ordered-table';
import { PAGE_TABLE, pageTable, type PageTable } from './page-table';
import { exactKey, keyFilter } from './parent-keys';
import type { Rewriter, RowRange } from './rewrite';

/** The queries that count, cut and read the parents of a select. Each has the select as its CTE. */
export class ParentQueries {
  readonly #rewriter: Rewriter;
  readonly #columns: readonly Column[];
  readonly #keyIndexes: readonly number[];
  readonly #unordered: PageTable;
  readonly #ordered: OrderedTable | undefined;

  constructor(rewriter: Rewriter, columns: readonly Column[], keyIndexes: readonly number[]) {
    this.#rewriter = rewriter;
    this.#columns = columns;
    this.#keyIndexes = keyIndexes;
    const labels = columns.map(({ name }) => name);
    this.#unordered = pageTable(rewriter.edited(rewriter.layout.unneededForCount), labels, rewriter.text.dialect);
    this.#ordered = orderedTable(rewriter, columns);
  }

  /** Whether the queries that need the select's order can be made. */
  get hasOrder(): boolean {
    return this.#ordered !== undefined;
  }

  /** The number of rows. */
  countRows(): Query {
    return this.#on(this.#unordered, [`select count(*) from ${PAGE_TABLE}`]);
  }

  /**
   * Three numbers: the parents, 1 if some row's whole key is NULL, and the parents that SQL's own `=` tells apart, or 0
   * if that is not known.
   */
  countParents(): Query {
    const table = this.#unordered;
    const keys = this.#keysIn(table);
    const exact = this.#exactKeysIn(table).filter((each) => !keys.includes(each));
    const selected = [...new Set(keys), ...exact.map((each, at) => `${each} as tybatis_exact_${at}`)];
    const hasNoKey = keys.map((key) => `${key} is null`).join(' and ');
    let unequal = 'count(*)';
    if (exact.length > 0) unequal = keys.length === 1 ? `count(distinct ${keys[0]})` : '0';
    return this.#on(table, [
      `select count(*), max(case when ${hasNoKey} then 1 else 0 end), ${unequal} `,
      `from (select distinct ${selected.join(', ')} from ${PAGE_TABLE}) tybatis_parents`,
    ]);
  }

  /** Whether the keys alone decide the order of the parents, so that `distinctKeys` gives each parent once. */
  get isOrderedByKey(): boolean {
    return this.#termsUpToKeys().every((term) => this.#isKey(term));
  }

  /**
   * The keys, and then what else they are ordered by, for each different pair of those. It needs keys that `=` tells
   * apart. Rows of two parents then never tie on the keys, so the terms after those only order a parent's own rows.
   */
  distinctKeys({ offset, limit }: RowRange): Query {
    const table = this.#ordered as OrderedTable;
    const keys = this.#keysIn(table);
    const terms = this.#termsUpToKeys().map((term) => ({
      ...term,
      name: table.names[term.selectedAt ?? term.position],
    }));
    const names = terms.map(({ name }) => name);
    const selected = [...keys, ...new Set(names.filter((name) => !keys.includes(name)))];
    const order = [
      ...terms.map(({ name, direction }) => name + direction),
      ...keys.filter((key) => !names.includes(key)),
    ];
    const sql = `select distinct ${selected.join(', ')} from ${PAGE_TABLE} order by ${order.join(', ')}`;
    return this.#on(table, [sql, ...this.#rewriter.limit(limit, offset)]);
  }

  /** The keys in the order of each parent's first row. They also settle a tie, so that no parent is on two pages. */
  rankedKeys({ offset, limit }: RowRange): Query {
    const table = this.#ordered as OrderedTable;
    const keys = this.#keysIn(table);
    const exactKeys = this.#exactKeysIn(table).join(', ');
    const needed = [...new Set([...keys, ...table.order.map(({ name }) => name)])].join(', ');
    const rank = `row_number() over (partition by ${exactKeys} order by ${table.orderBy})`;
    const ranked = `select ${needed}, ${rank} as tybatis_rank from ${PAGE_TABLE}`;
    const sql = `select ${keys.join(', ')} from (${ranked}) tybatis_ranked where tybatis_rank = 1 order by ${table.orderBy}, ${exactKeys}`;
    return this.#on(table, [sql, ...this.#rewriter.limit(limit, offset)]);
  }

  rowsWith(keys: readonly Row[]): Query {
    const table = this.#ordered as OrderedTable;
    return this.#on(table, [
      `select ${table.names.slice(0, this.#columns.length).join(', ')} from ${PAGE_TABLE} where `,
      ...keyFilter(this.#rewriter, this.#keysIn(table), keys),
      ` order by ${table.orderBy}`,
    ]);
  }

  #termsUpToKeys(): readonly OrderColumn[] {
    const { order } = this.#ordered as OrderedTable;
    const places = this.#keyIndexes.map((at) => order.findIndex(({ selectedAt }) => selectedAt === at));
    return places.includes(-1) ? order : order.slice(0, Math.max(...places) + 1);
  }

  #isKey({ selectedAt }: OrderColumn): boolean {
    return selectedAt !== undefined && this.#keyIndexes.includes(selectedAt);
  }

  #keysIn({ names }: PageTable): string[] {
    return this.#keyIndexes.map((at) => names[at]);
  }

  #exactKeysIn({ names }: PageTable): string[] {
    return this.#keyIndexes.flatMap((at) => exactKey(names[at], this.#columns[at], this.#rewriter.text.dialect));
  }

  #on({ prefix }: PageTable, select: SqlFragment): Query {
    return this.#rewriter.query([...prefix, ...select]);
  }
}
