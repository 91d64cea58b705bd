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

/** A value that a driver can send. */
export type Bound = null | string | number | bigint | boolean | Date | Uint8Array | readonly Bound[];

/** Converts a value that is not null. */
export type Convert = (value: unknown) => unknown;
