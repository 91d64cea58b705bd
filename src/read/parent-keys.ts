import type { Dialect } from '../sql/dialect';
import { joinFragments, type SqlFragment } from '../sql/fragments';
import { words } from '../support/words';
import type { Bound, Column, ColumnKind, Row } from '../values/column';
import type { Rewriter } from './rewrite';

const COMPARABLE_KINDS: readonly ColumnKind[] = ['integer', 'bigint', 'decimal', 'text', 'date', 'binary', 'boolean'];
/** PostgreSQL's other types that are read as text may have no `=`. */
const POSTGRES_TEXT_TYPES = words('text varchar bpchar name uuid citext');

/** Whether SQL can tell this column's values apart as the result map does, and find one that is bound back. */
export function isPageableKey({ kind, typeName }: Column, dialect: Dialect): boolean {
  if (dialect === 'sqlite') return true;
  if (dialect === 'mysql') return COMPARABLE_KINDS.includes(kind) && typeName !== 'bit';
  if (kind === 'text') return POSTGRES_TEXT_TYPES.has(typeName);
  return kind === 'datetime' || COMPARABLE_KINDS.includes(kind);
}

/**
 * What to group by so that keys are told apart by their exact values, as they are when rows become objects. A
 * collation may hold 'a', 'A' and 'a ' equal, and PostgreSQL holds 1.0 equal to 1.00.
 */
export function exactKey(name: string, { kind, typeName }: Column, dialect: Dialect): string[] {
  if (dialect === 'sqlite') return [`${name} collate binary`, `typeof(${name})`];
  // A computed decimal has more digits than it shows.
  if (dialect === 'mysql')
    return [kind === 'text' || kind === 'decimal' ? `cast(convert(${name} using utf8mb4) as binary)` : name];
  const hasEqualSpellings = kind === 'decimal' || (kind === 'text' && typeName !== 'uuid');
  return hasEqualSpellings ? [`format('%s', ${name}) collate "C"`, `${name} is null`] : [name];
}

/** A condition that holds for the rows with these keys. It may hold for others too, where a collation says so. */
export function keyFilter(rewriter: Rewriter, names: readonly string[], keys: readonly Row[]): SqlFragment {
  const conditions = names.map((name, at): SqlFragment => {
    const values = new Set(keys.map((key) => key[at] as Bound));
    const orNull = values.delete(null) ? `${name} is null` : undefined;
    if (values.size === 0) return [`${name} is null`];
    const list = joinFragments(
      [...values].map((value) => [rewriter.bind(value)]),
      ', ',
    );
    return [`(${name} in (`, ...list, orNull ? `) or ${orNull})` : '))'];
  });
  return joinFragments(conditions, ' and ');
}
