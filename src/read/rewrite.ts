import type { Query } from '../bind/call';
import { type SqlFragment, sqlOfFragment, type TextRange } from '../sql/fragments';
import type { QueryLayout, RowCount } from '../sql/query-layout';
import { type SqlText, sqlText } from '../sql/sql-text';
import type { Bound } from '../values/column';

/** A part of the rows of a select. `limit` may be Infinity. */
export interface RowRange {
  readonly offset: number;
  readonly limit: number;
}

/** The text in a range gives way to other SQL. */
export interface Edit extends TextRange {
  readonly replacement?: SqlFragment;
}

/** Makes other queries out of one select. */
export class Rewriter {
  readonly text: SqlText;
  readonly layout: QueryLayout;
  /** What the select's own LIMIT and OFFSET come to. */
  readonly ownRange: RowRange;
  /** The select's values, and then those that were added. */
  readonly #values: Bound[];

  private constructor({ text, values }: Query, layout: QueryLayout, ownRange: RowRange) {
    this.text = text;
    this.layout = layout;
    this.ownRange = ownRange;
    this.#values = [...values];
  }

  /** `undefined` unless the select certainly gives the same rows when it is cut or counted. */
  static of(query: Query): Rewriter | undefined {
    const { layout, facts } = query.text;
    if (!layout || facts.countsRows) return undefined;
    const offset = layout.offset ? countOf(layout.offset, query.values) : 0;
    const limit = layout.limit ? countOf(layout.limit, query.values) : Infinity;
    return offset === undefined || limit === undefined ? undefined : new Rewriter(query, layout, { offset, limit });
  }

  /** The select, giving only a range of the rows that it gives now. */
  cut({ offset, limit }: RowRange): Query {
    const own = this.ownRange;
    const count = Math.max(0, Math.min(limit, own.limit - offset));
    return this.query(
      this.edited([{ ...this.layout.limitRange, replacement: this.limit(count, own.offset + offset) }]),
    );
  }

  /** An OFFSET needs a LIMIT on MySQL and SQLite, so there always is one. */
  limit(count: number, offset: number): SqlFragment {
    const limit = [' limit ', this.bind(Math.min(count, Number.MAX_SAFE_INTEGER))];
    return offset === 0 ? [...limit, ' '] : [...limit, ' offset ', this.bind(offset), ' '];
  }

  /** Gives what stands for the value in a fragment. */
  bind(value: Bound): number {
    return this.#values.push(value) - 1;
  }

  /** The select with these edits, which must not overlap. */
  edited(edits: readonly Edit[]): SqlFragment {
    const fragments: SqlFragment[] = [];
    let from = 0;
    for (const edit of edits.toSorted((left, right) => left.from - right.from)) {
      fragments.push(this.text.fragment({ from, to: edit.from }), edit.replacement ?? [' ']);
      from = edit.to;
    }
    return [...fragments, this.text.fragment({ from, to: this.text.sql.length })].flat();
  }

  query(fragment: SqlFragment): Query {
    const { sql, slots } = sqlOfFragment(fragment, this.text.dialect);
    return { text: sqlText(sql.trimEnd(), this.text.syntax), values: slots.map((slot) => this.#values[slot]) };
  }
}

/** Anything but a whole number, such as NULL or SQLite's -1, is left for the database to make sense of. */
function countOf(count: RowCount, values: readonly Bound[]): number | undefined {
  const value = 'literal' in count ? count.literal : values[count.slot];
  const isDigits = typeof value === 'string' && /^\d+$/.test(value);
  const isNumeric = isDigits || typeof value === 'number' || typeof value === 'bigint';
  const number = Number(value);
  return isNumeric && Number.isInteger(number) && number >= 0 ? Math.min(number, Number.MAX_SAFE_INTEGER) : undefined;
}
