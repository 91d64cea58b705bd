import { withoutJdbcEscapes } from '../sql/jdbc-escapes';
import { outlineOf } from '../sql/outline/outline';
import { type Repeat, repeatsIn } from '../sql/repeats';
import { SqlText } from '../sql/sql-text';
import type { Slot } from '../template/nodes';

const CASTS: readonly [jdbcType: RegExp, before: string, after: string][] = [
  // A cast would round a number that its mapper wrongly calls an integer.
  [/INT$|^INTEGER$/, ' coalesce(', ', null::int)'],
  [/^(DECIMAL|NUMERIC)$/, '', '::numeric '],
  [/^(DOUBLE|FLOAT|REAL)$/, '', '::float8 '],
  [/^DATE$/, '', '::date '],
  [/^TIME$/, '', '::time '],
  [/^TIMESTAMP/, '', '::timestamptz '],
];

/** The SQL of a shape as the database can take it. */
export interface ServerText {
  readonly text: SqlText;
  /** Placeholders that `text` spells as an earlier one, which only holds while their values are equal. */
  readonly repeats: readonly Repeat[];
  /** The same SQL with every placeholder by itself. */
  readonly withoutRepeats: SqlText;
}

/** `asWritten` is the shape's parts, joined. */
export function serverTextOf(asWritten: SqlText, slots: readonly Slot[]): ServerText {
  const { syntax } = asWritten;
  const unescaped = withoutJdbcEscapes(asWritten.sql, syntax);
  const plain = unescaped === asWritten.sql ? asWritten : new SqlText(unescaped, syntax);
  if (syntax.dialect !== 'postgresql') return { text: plain, repeats: [], withoutRepeats: plain };
  const typed = withCasts(plain, slots);
  const mayRepeat = slots.length > 1 && /\b(group|distinct)\b/i.test(typed.sql);
  const sameValue = (slot: number, other: number): boolean => slots[slot]?.property === slots[other]?.property;
  const repeats = mayRepeat ? repeatsIn(outlineOf(typed.sql, syntax), sameValue) : [];
  const originals = new Map(repeats.map(({ slot, original }) => [slot, original]));
  const text = repeats.length === 0 ? typed : respelt(typed, (slot) => `$${(originals.get(slot) ?? slot) + 1}`);
  return { text, repeats, withoutRepeats: typed };
}

/**
 * The same SQL, in which PostgreSQL can tell each placeholder's `jdbcType`. As the result of a CASE, a select or a
 * VALUES list, it would take a null, a decimal or a day for text.
 */
function withCasts(text: SqlText, slots: readonly Slot[]): SqlText {
  const casts = slots.map(({ jdbcType = '' }, at) =>
    text.roles[at] === 'result' ? CASTS.find(([names]) => names.test(jdbcType)) : undefined,
  );
  if (!casts.some(Boolean)) return text;
  return respelt(text, (slot) => `${casts[slot]?.[1] ?? ''}$${slot + 1}${casts[slot]?.[2] ?? ''}`);
}

function respelt(text: SqlText, spell: (slot: number) => string): SqlText {
  const pieces = text.fragment({ from: 0, to: text.sql.length });
  return new SqlText(pieces.map((piece) => (typeof piece === 'string' ? piece : spell(piece))).join(''), text.syntax);
}
