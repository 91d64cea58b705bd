import type { Call, Expression } from '../tree/nodes';
import { COUNT, DOUBLE, type Fact, factOf, isOfKind, PRINTABLE, TEXT } from './facts';
import type { Output } from './scope';

// SQLite gives null where a server would fail, and has no types to ask for. So its own functions are known more closely.

/** A member of a JSON value keeps its own type. An object or an array is text. */
export const JSON_MEMBER: Fact = factOf([PRINTABLE, { kind: 'bigint' }, DOUBLE], true);

/** An empty format, or an unknown `%`, gives null. */
const DATE_FORMAT = /^([^%]|%[dfHjJmMsSwWY%])+$/;
const PRINT_FORMAT = /^([^%]|%%|%[-+0,]*\d*(\.\d+)?[dfsx])+$/;
/** These cannot lead past the year 9999, which is a common end for a period. */
const STAYS_NEAR = /^start of (day|month|year)$/;
const SHORT_STEP = /^([+-]?(\d{1,3} (second|minute|hour|day|month)|\d{1,2} year)s?|weekday [0-6]|localtime|utc)$/;

const textOf = (arg: Expression | undefined): string =>
  arg?.kind === 'literal' && arg.type === 'text' ? arg.text : '';

/** Whether a date function can read its arguments, if none of them is null. */
export function alwaysGivesDate(call: Call, facts: readonly Fact[]): boolean {
  const dateAt = call.name === 'strftime' ? 1 : 0;
  if (dateAt === 1 && !DATE_FORMAT.test(textOf(call.args[0]))) return false;
  const [date, ...modifiers] = call.args.slice(dateAt);
  const isNow = !date || textOf(date) === 'now';
  if (!isNow && (date.kind === 'slot' || !isOfKind(facts[dateAt], 'date', 'datetime'))) return false;
  return modifiers.map(textOf).every((text) => STAYS_NEAR.test(text) || (isNow && SHORT_STEP.test(text)));
}

/** `printf` gives null if it prints nothing at all. */
export function alwaysPrints(format: Expression): boolean {
  const text = textOf(format);
  return PRINT_FORMAT.test(text) && text.replace(/%[^%dfsx]*s/g, '') !== '';
}

/** The columns of `json_each` and `json_tree`. */
export function jsonEachColumns(): Output[] {
  const text = factOf(TEXT, false);
  const columns = {
    key: factOf([PRINTABLE, COUNT], true),
    value: JSON_MEMBER,
    type: text,
    atom: JSON_MEMBER,
    id: factOf(COUNT, false),
    parent: factOf(COUNT, true),
    fullkey: text,
    path: text,
  };
  return Object.entries(columns).map(([name, fact]) => ({ ...fact, name }));
}
