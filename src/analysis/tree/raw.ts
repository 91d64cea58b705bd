import type { Dialect } from '../../sql/dialect';
import type { Query, TableName } from './nodes';

/** A node as the parser gives it. Its published types are out of step with these, so only this folder sees them. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Raw = any;

/** What the reading of one statement shares. */
export interface Reading {
  readonly dialect: Dialect;
  /** Every table that has been named so far. */
  readonly tables: TableName[];
  /** The WINDOW clause of the select that is being read, by name. */
  readonly windows?: ReadonlyMap<string, Raw>;
  query(raw: Raw): Query;
}

/** The parser spells a variant as its name, or as an object with that one key. */
export function variantOf(raw: Raw): [tag: string, content: Raw] {
  return typeof raw === 'string' ? [raw, undefined] : Object.entries(raw)[0];
}

/** PostgreSQL folds a name that has no quotes. */
export function nameOf(identifier: Raw, { dialect }: Reading): string {
  const { value, quote_style: quote } = identifier.Identifier ?? identifier;
  return dialect === 'postgresql' && !quote ? value.replace(/[A-Z]/g, (letter: string) => letter.toLowerCase()) : value;
}
