export type ColumnKind =
  | 'integer'
  | 'bigint'
  | 'float32'
  | 'double'
  | 'decimal'
  | 'text'
  | 'date'
  | 'time'
  | 'datetime'
  | 'boolean'
  | 'json'
  | 'binary'
  | 'array'
  | 'unknown';

/** A result column. It is plain data, so that it can be cached with its rows. */
export interface Column {
  readonly name: string;
  readonly kind: ColumnKind;
  /** The database's own name for the type, in lower case. */
  readonly typeName: string;
  /** The kind of an array's items. */
  readonly itemKind?: ColumnKind;
  /** The declared digits after a decimal's point, where the database does not write them. */
  readonly scale?: number;
  /** For a BIT that MySQL has computed, its width in bytes. It may then send the digits of its number. */
  readonly computedBits?: number;
  /** Any value can be in it, whatever its kind says. That is SQLite. */
  readonly loose?: boolean;
}

/**
 * Values as the driver gave them, never handed to users or changed. Dates, decimals and JSON are still text, except
 * that a `datetime` that is not `loose` may be its wall-clock time in milliseconds.
 */
export type Row = readonly unknown[];

export interface ResultSet {
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
}

/** A plain object or an array. A JSON column takes its text, and an array of PostgreSQL's its items. */
export class JsonText {
  readonly text: string;
  readonly items: readonly Bound[] | undefined;

  /** Of a PostgreSQL array that does not start at 1, such as `[0:1]=`. */
  readonly bounds: string;

  constructor(text: string, items?: readonly Bound[], bounds = '') {
    this.bounds = bounds;
    this.text = text;
    this.items = items;
  }

  get kind(): 'an array' | 'an object' {
    return this.items ? 'an array' : 'an object';
  }

  toString(): string {
    return this.text;
  }
}

/** A value that a driver can send. */
export type Bound = null | string | number | bigint | boolean | Date | Uint8Array | JsonText;

/** Converts a value that is not null. */
export type Convert = (value: unknown) => unknown;
