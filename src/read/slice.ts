import { isDeepStrictEqual } from 'node:util';
import type { BoundCall, Call } from '../bind/call';
import { execute } from '../execute/execute';
import { throughPlugins } from '../execute/plugins';
import { askDatabase } from '../execute/send';
import { rootIdentity } from '../hydrate/assemble';
import { compositeKey } from '../hydrate/keys';
import type { Planner } from '../hydrate/planner';
import { hasJoins } from '../mapper/model';
import { type SqlFragment, sqlOfFragment } from '../sql/fragments';
import { sqlText } from '../sql/sql-text';
import { MapperError, TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import type { Column, ResultSet, Row } from '../values/column';
import { plannerFor } from './assemble';
import { checkRowCount } from './fetch';
import { anchorValue, Keyset } from './keyset';
import { asSelected, type OrderedTable, orderedTable } from './ordered-table';
import { PAGE_TABLE } from './page-table';
import { isPageableKey, keyFilter } from './parent-keys';
import { Rewriter } from './rewrite';
import { objectsOfPart } from './select';
import type { Slice, SliceRequest } from './slice-request';
import { type Anchor, anchorOf, tokenOf } from './slice-token';

/** Rows that change between the queries of a slice look like a faulty order, so it is read again before that is said. */
const ATTEMPTS = 3;
/** How many rows a parent is taken to have at first, and by how much the guess grows. */
const ROWS_PER_PARENT = 8;

/** The objects that follow a place in the select's own order. It needs no count and no OFFSET. */
export function selectSlice(scope: Scope, original: BoundCall, { size, after }: SliceRequest): Promise<Slice<unknown>> {
  return throughPlugins(scope.channel.engine.plugins, original, async (call) => {
    const { set, next } = await (await Slicer.of(scope.channel, call)).read(size, after ?? undefined);
    checkRowCount(call, [set]);
    return { items: await objectsOfPart(scope, call, set), next };
  });
}

function unsliceable({ statement }: Call, problem: string): MapperError {
  return new MapperError('INVALID_CALL', `selectSlice cannot read ${statement.id}: ${problem}.`, statement.at);
}

interface SlicerParts {
  readonly channel: Channel;
  readonly call: BoundCall;
  readonly rewriter: Rewriter;
  readonly table: OrderedTable;
  readonly columns: readonly Column[];
  /** Set under a joined map. */
  readonly planner: Planner | undefined;
}

class Slicer {
  readonly #parts: SlicerParts;
  readonly #keyset: Keyset;

  private constructor(parts: SlicerParts) {
    this.#parts = parts;
    this.#keyset = new Keyset(parts.rewriter, parts.table.order);
  }

  static async of(channel: Channel, call: BoundCall): Promise<Slicer> {
    const { statement, text } = call;
    const rewriter = Rewriter.of(call);
    const ordering = rewriter?.layout.ordering;
    if (!rewriter || !ordering || statement.resultMaps.length > 1) {
      throw unsliceable(call, 'it needs one select with an ORDER BY. Put a UNION or a DISTINCT ON in a subquery');
    }
    if (rewriter.layout.limit || rewriter.layout.offset || text.facts.locks)
      throw unsliceable(call, 'it has a LIMIT or a lock');
    const { repeatable, opaque } = sqlText(`select 1 ${orderOf(rewriter)}`, text.syntax).effects;
    // A function of the user's own may well be steady. If it is not, the check of each slice's end says so.
    if (!repeatable && !opaque) throw unsliceable(call, 'its order changes by itself');

    const { columns } = await askDatabase(channel, call, rewriter.cut({ offset: 0, limit: 0 }));
    const table = orderedTable(rewriter, columns);
    if (!table)
      throw unsliceable(
        call,
        'its ORDER BY cannot be read. Select each term under a label of its own, and order by those',
      );
    const [map] = statement.resultMaps;
    const planner = hasJoins(map) ? plannerFor(channel.engine, call, map, columns) : undefined;
    return new Slicer({ channel, call, rewriter, table, columns, planner });
  }

  async read(size: number, token: string | undefined): Promise<{ set: ResultSet; next: string | null }> {
    const { call, rewriter, table, columns } = this.#parts;
    const order = `${call.statement.id} ${orderOf(rewriter)}`;
    const start = token === undefined ? undefined : anchorOf(token, { order, length: table.order.length });
    if (token !== undefined && !start) {
      throw new TybatisError(
        'INVALID_OPTION',
        `"after" is not the "next" of a slice of ${call.statement.id} in this order.`,
      );
    }
    for (let attempt = 1; ; attempt++) {
      const { set, hasMore } = await this.#objectsAfter(start, size);
      const end = hasMore ? this.#anchorOfLast(set) : undefined;
      const problem = (await this.#problemWithEnd(set, start, end)) ?? (await this.#problemWithParents(set));
      if (problem && attempt === ATTEMPTS) throw unsliceable(call, problem);
      if (problem) continue;
      const rows = set.rows.map((row) => row.slice(0, columns.length));
      return { set: { columns: asSelected(set.columns, columns), rows }, next: end ? tokenOf(end, order) : null };
    }
  }

  /** The rows of up to `size` objects. */
  async #objectsAfter(start: Anchor | undefined, size: number): Promise<{ set: ResultSet; hasMore: boolean }> {
    const { planner } = this.#parts;
    for (let limit = (size + 1) * (planner ? ROWS_PER_PARENT : 1); ; limit *= ROWS_PER_PARENT) {
      const { columns, rows } = await this.#rowsAfter(start, limit);
      const end = planner ? startOfObject(size, rows, planner) : size;
      if (end < rows.length) return { set: { columns, rows: rows.slice(0, end) }, hasMore: true };
      if (rows.length < limit) return { set: { columns, rows }, hasMore: false };
    }
  }

  async #rowsAfter(start: Anchor | undefined, limit: number): Promise<ResultSet> {
    const { rewriter, table } = this.#parts;
    let found: ResultSet = { columns: [], rows: [] };
    for (const condition of start ? this.#keyset.after(start).map((stretch) => stretch.condition) : [['1 = 1']]) {
      const rest = [` order by ${table.orderBy}`, ...rewriter.limit(limit - found.rows.length, 0)];
      const { columns, rows } = await this.#select('*', [...condition, ...rest]);
      found = { columns, rows: found.rows.concat(rows) };
      if (found.rows.length === limit) break;
    }
    return found;
  }

  #anchorOfLast({ columns, rows }: ResultSet): Anchor {
    const { call, table } = this.#parts;
    return table.order.map(({ position }) => {
      const value = anchorValue(rows[rows.length - 1][position], columns[position], call.text.dialect);
      if (value !== undefined) return value;
      throw unsliceable(
        call,
        `it is ordered by a value of the type ${columns[position].typeName}. Cast that to a number or to text`,
      );
    });
  }

  /**
   * The next slice starts after `end`, so comparing has to find just these rows from `start` up to there. It finds
   * others where rows tie, where a value changes or is rounded, and where a type sorts otherwise than it compares.
   */
  async #problemWithEnd(
    { rows }: ResultSet,
    start: Anchor | undefined,
    end: Anchor | undefined,
  ): Promise<string | undefined> {
    if (!end) return undefined;
    const { rewriter, table } = this.#parts;
    const names = table.order.map(({ name }) => name).join(', ');
    let between: readonly Row[] = [];
    // Rows that are NULL in the first column are bounded apart from the others.
    for (const { isNull, condition } of this.#keyset.upTo(end)) {
      const from = start
        ? this.#keyset.after(start).find((stretch) => stretch.isNull === isNull)?.condition
        : ['1 = 1'];
      if (!from) continue;
      const rest = ['(', ...from, ') and ', ...condition, ...rewriter.limit(rows.length + 1, 0)];
      between = between.concat((await this.#select(names, rest)).rows);
    }
    const inSlice = rows.map((row) => table.order.map(({ position }) => row[position]));
    if (areSameRows(between, inSlice)) return undefined;
    return 'where a slice ends, its order has a tie, or a value that changes or does not sort as it compares, so rows could be skipped. End its ORDER BY with something unique, such as the id';
  }

  /** A parent whose rows are not all next to each other would be in several slices. */
  async #problemWithParents({ rows }: ResultSet): Promise<string | undefined> {
    const { rewriter, table, columns, planner } = this.#parts;
    if (!planner) return undefined;
    const { keyIndexes } = planner.root;
    const keyOf = (row: Row): Row => keyIndexes.map((at) => row[at]);
    const keys = rows.map(keyOf).filter((key) => key.some((value) => value !== null));
    if (keys.length === 0) return undefined;
    if (!keyIndexes.every((at) => isPageableKey(columns[at], rewriter.text.dialect)))
      return 'the type of its <id> cannot be matched exactly';
    const names = keyIndexes.map((at) => table.names[at]);
    const wanted = new Set(keys.map(compositeKey));
    const all = await this.#select(names.join(', '), keyFilter(rewriter, names, keys));
    if (all.rows.filter((key) => wanted.has(compositeKey(key))).length === keys.length) return undefined;
    return "its ORDER BY does not keep each parent's rows together. Order by the parent's columns and its id first";
  }

  /** No cache answers, since the queries of a slice have to agree. */
  async #select(list: string, rest: SqlFragment): Promise<ResultSet> {
    const { channel, call, rewriter, table } = this.#parts;
    const query = rewriter.query([...table.prefix, `select ${list} from ${PAGE_TABLE} where `, ...rest]);
    return (await execute(channel, { ...call, options: { ...call.options, useCache: false } }, query)).sets[0];
  }
}

function areSameRows(some: readonly Row[], others: readonly Row[]): boolean {
  return isDeepStrictEqual(some.map(compositeKey).sort(), others.map(compositeKey).sort());
}

/** With placeholders that do not depend on how many come before. */
function orderOf({ text, layout }: Rewriter): string {
  return layout.ordering ? sqlOfFragment(text.fragment(layout.ordering.range), text.dialect).sql : '';
}

/** The index of the first row of the object that has `count` before it, or the number of rows. */
function startOfObject(count: number, rows: readonly Row[], planner: Planner): number {
  const seen = new Set<unknown>();
  const start = rows.findIndex((row) => {
    // A row without an identity is an object by itself.
    seen.add(rootIdentity(planner, row) ?? row);
    return seen.size > count;
  });
  return start === -1 ? rows.length : start;
}
