import { joinParts } from '../sql/dialect';
import { SqlText } from '../sql/sql-text';
import type { PlainSql } from './call-escape';

const CASTS: readonly [jdbcType: RegExp, before: string, after: string][] = [
  // A cast would round a number that its mapper wrongly calls an integer.
  [/INT$|^INTEGER$/, ' coalesce(', ', null::int)'],
  [/^(DECIMAL|NUMERIC)$/, '', '::numeric '],
  [/^(DOUBLE|FLOAT|REAL)$/, '', '::float8 '],
  [/^DATE$/, '', '::date '],
  [/^TIME$/, '', '::time '],
  [/^TIMESTAMP/, '', '::timestamptz '],
];

/**
 * The same SQL, in which the database can tell each placeholder's `jdbcType`. As the result of a CASE, a select or
 * a VALUES list, PostgreSQL would take a null, a decimal or a day for text.
 */
export function typedText(text: SqlText, { parts, slots }: PlainSql): SqlText {
  const { dialect, syntax } = text;
  if (dialect !== 'postgresql') return text;
  const casts = slots.map(({ jdbcType = '' }, at) =>
    text.roles[at] === 'result' ? CASTS.find(([names]) => names.test(jdbcType)) : undefined,
  );
  if (!casts.some(Boolean)) return text;
  const withCasts = parts.map((part, at) => (casts[at - 1]?.[2] ?? '') + part + (casts[at]?.[1] ?? ''));
  return new SqlText(joinParts(withCasts, dialect), syntax);
}
