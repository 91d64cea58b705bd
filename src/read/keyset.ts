import type { Dialect } from '../sql/dialect';
import type { SqlFragment } from '../sql/fragments';
import type { Bound, Column } from '../values/column';
import { isClockTime } from '../values/decode';
import { wallClockText } from '../values/zone';
import type { OrderColumn } from './ordered-table';
import type { Rewriter } from './rewrite';
import type { Anchor } from './slice-token';

/** Rows that follow one another in an order, and that an index on its first column holds as one range. */
export interface Stretch {
  /** Whether the first column is NULL in them. */
  readonly isNull: boolean;
  readonly condition: SqlFragment;
}

interface KeyColumn {
  readonly name: string;
  readonly descending: boolean;
  readonly nullsLast: boolean;
}

/** Conditions for the rows before or after a place in an order. A number in one stands for a bound value. */
export class Keyset {
  readonly #rewriter: Rewriter;
  readonly #columns: readonly KeyColumn[];

  constructor(rewriter: Rewriter, order: readonly OrderColumn[]) {
    this.#rewriter = rewriter;
    const nullIsLargest = rewriter.text.dialect === 'postgresql';
    // SQLite would convert the value to the type of each arm's column, which sorting does not. A plus stops that.
    const plus = rewriter.text.dialect === 'sqlite' && /\bunion\b/i.test(rewriter.text.sql) ? '+' : '';
    this.#columns = order.map(({ name, direction }) => {
      const descending = direction.includes('desc');
      const nullsLast = direction.includes('nulls') ? direction.includes('last') : nullIsLargest !== descending;
      return { name: plus + name, descending, nullsLast };
    });
  }

  /** The rows after the anchor, in order. NULLs are a stretch of their own, since `or a is null` would defeat an index. */
  after(anchor: Anchor): Stretch[] {
    return this.#stretches(this.#columns, anchor, '1 = 0');
  }

  /** The rows up to the anchor, and those that tie with it. */
  upTo(anchor: Anchor): Stretch[] {
    const reversed = this.#columns.map(({ name, descending, nullsLast }) => ({
      name,
      descending: !descending,
      nullsLast: !nullsLast,
    }));
    return this.#stretches(reversed, anchor, '1 = 1');
  }

  /** `onTie` is the condition for a row that equals the anchor in every column. */
  #stretches([first, ...others]: readonly KeyColumn[], [value, ...rest]: Anchor, onTie: string): Stretch[] {
    const { name, descending, nullsLast } = first;
    const tail = others.reduceRight<SqlFragment>((inner, column, at) => this.#beyond(column, rest[at], inner), [onTie]);
    if (value === null) {
      const nulls = { isNull: true, condition: [`${name} is null and (`, ...tail, ')'] };
      return nullsLast ? [nulls] : [nulls, { isNull: false, condition: [`${name} is not null`] }];
    }
    const sign = descending ? '<' : '>';
    const bind = (): number => this.#rewriter.bind(value);
    const values = {
      isNull: false,
      condition: [`${name} ${sign}= `, bind(), ` and (${name} ${sign} `, bind(), ' or (', ...tail, '))'],
    };
    return nullsLast ? [values, { isNull: true, condition: [`${name} is null`] }] : [values];
  }

  /** `a > ? or a = ? and (onTie)`: past the value in this column, or equal to it. Its caller puts it in brackets. */
  #beyond({ name, descending, nullsLast }: KeyColumn, value: Bound, onTie: SqlFragment): SqlFragment {
    if (value === null) return [`${nullsLast ? '' : `${name} is not null or `}${name} is null and (`, ...onTie, ')'];
    const bind = (): number => this.#rewriter.bind(value);
    const orNull = nullsLast ? ` or ${name} is null` : '';
    return [`${name} ${descending ? '<' : '>'} `, bind(), `${orNull} or ${name} = `, bind(), ' and (', ...onTie, ')'];
  }
}

/** A value as the driver gave it, in the form that finds it again. `undefined` for a type that does not compare as it sorts. */
export function anchorValue(raw: unknown, column: Column, dialect: Dialect): Bound | undefined {
  if (raw === null) return null;
  if (isClockTime(raw, column)) return wallClockText(raw);
  if (column.kind === 'array') return undefined;
  if (dialect === 'postgresql') return typeof raw === 'number' ? String(raw) : (raw as Bound);
  if (dialect !== 'mysql') return raw as Bound;
  if (['enum', 'bit', 'json', 'geometry'].includes(column.typeName)) return undefined;
  return column.kind === 'bigint' ? BigInt(raw as string) : (raw as Bound);
}
