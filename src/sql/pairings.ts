import { words } from '../support/words';
import type { Block, Outline, Span } from './outline/nodes';
import { Reader } from './outline/reader';
import { endOfName, isName } from './tokens';

/** A column, and a placeholder that is stored in it or compared with it. */
export interface Meeting {
  readonly column: Span;
  readonly slot: number;
}

const COMPARISONS = words('= <> != < > <= >= <=>');
const BEFORE_COMPARISON = words('( , where on and or not when having set select distinct then else');
const AFTER_COMPARISON = words(
  ') , ; and or then where order group having limit for union join left inner returning from as else end when',
);
const NO_COLUMN = words('null true false');
/** These give a value of their first argument's type. */
const KEEPS_TYPE = words('coalesce ifnull min max');

/**
 * The comparisons in which a value does not stand right beside its column: `a = (?)`, `(a, b) < (?, ?)`,
 * `(a, b) in ((?, ?))`, `a = coalesce(?, a)`, `max(a) = ?`, `a is distinct from ?`, `? between a and b`,
 * `nullif(a, ?)` and `case a when ?`. Subqueries are left out.
 */
export function pairingsIn(outline: Outline, span: Span): Meeting[] {
  const { tokens, nested } = outline;
  const meetings: Meeting[] = [];
  for (let at = span.start; at < span.end; at++) {
    if (nested.has(at) && tokens[at].close > at) at = tokens[at].close;
    else if (tokens[at].keyword === 'case') meetings.push(...pairingsOfCase(outline, { start: at + 1, end: span.end }));
    else if (tokens[at].keyword === 'nullif') meetings.push(...pairingsOfNullif(outline, at + 1));
    else if (BEFORE_COMPARISON.has(tokens[at - 1]?.keyword)) {
      for (const meeting of pairingsOfComparison(outline, { start: at, end: span.end })) meetings.push(meeting);
    }
  }
  return meetings;
}

/** What a subquery selects, and the value that it is compared with, as in `? in (select a …)` and `(select a …) = ?`. */
export function pairingsWithSubquery(outline: Outline, subquery: Block): Meeting[] {
  const { tokens } = outline;
  const [term, ...otherTerms] = subquery.kind === 'query' ? subquery.terms : [];
  const items = term?.kind === 'select' && otherTerms.length === 0 ? term.items : [];
  const [open, close] = [subquery.span.start - 1, subquery.span.end];
  if (items.length !== 1 || tokens[open]?.close !== close) return [];
  const keywordAt = (at: number): string => tokens[at]?.keyword ?? '';
  const pairWith = (at: number): Meeting[] => pair(outline, items[0], { start: at, end: at + 1 });
  if (COMPARISONS.has(keywordAt(close + 1)) && BEFORE_COMPARISON.has(keywordAt(open - 1))) {
    const endsThere = close + 3 === tokens.length || AFTER_COMPARISON.has(keywordAt(close + 3));
    return endsThere ? pairWith(close + 2) : [];
  }
  const isIn = keywordAt(open - 1) === 'in';
  const value = isIn && keywordAt(open - 2) === 'not' ? open - 3 : open - 2;
  const isCompared = (isIn || COMPARISONS.has(keywordAt(open - 1))) && BEFORE_COMPARISON.has(keywordAt(value - 1));
  const endsThere = close + 1 === tokens.length || AFTER_COMPARISON.has(keywordAt(close + 1));
  return isCompared && endsThere ? pairWith(value) : [];
}

function pairingsOfNullif(outline: Outline, open: number): Meeting[] {
  if (outline.tokens[open]?.key !== '(') return [];
  const args = itemsOfBracket(outline, { start: open, end: outline.tokens[open].close + 1 });
  return args?.length === 2 ? pair(outline, args[0], args[1]) : [];
}

function pairingsOfCase(outline: Outline, rest: Span): Meeting[] {
  const reader = readerOf(outline, rest);
  const subject = takeOperand(reader);
  const meetings: Meeting[] = [];
  if (reader.keyword(-1) === 'when' || !reader.sees('when')) return meetings;
  for (let depth = 0; !reader.done && depth >= 0; reader.step()) {
    if (reader.sees('case')) depth++;
    else if (reader.sees('end')) depth--;
    else if (depth === 0 && reader.sees('when') && reader.keyword(2) === 'then')
      meetings.push(...pair(outline, subject, { start: reader.at + 1, end: reader.at + 2 }));
  }
  return meetings;
}

function pairingsOfComparison(outline: Outline, rest: Span): Meeting[] {
  const reader = readerOf(outline, rest);
  if (!reader.sees('(') && BEFORE_COMPARISON.has(reader.keyword())) return [];
  const left = takeOperand(reader);
  if ((reader.take('in') || reader.take('not', 'in')) && reader.sees('(')) {
    if (outline.nested.has(reader.at)) return [];
    return reader.itemsIn(reader.takeBracket()).flatMap((item) => pair(outline, left, item));
  }
  if (reader.take('between') || reader.take('not', 'between')) {
    const lowerBound = takeOperand(reader);
    return reader.sees('and') ? pair(outline, lowerBound, left) : [];
  }
  if (COMPARISONS.has(reader.keyword())) reader.step();
  else if (!reader.take('is', 'distinct', 'from') && !reader.take('is', 'not', 'distinct', 'from')) return [];
  const right = takeOperand(reader);
  if (!reader.done && !AFTER_COMPARISON.has(reader.keyword())) return [];
  return [...pair(outline, left, right), ...pair(outline, right, left)];
}

/** A name, a call, a bracket or one token. */
function takeOperand(reader: Reader): Span {
  const start = reader.at;
  if (!isName(reader.token())) reader.step();
  else {
    const last = endOfName(reader.tokens, start);
    reader.until(() => reader.at > last);
    if (reader.sees('(')) reader.step();
  }
  return { start, end: reader.at };
}

/** Goes into the brackets and calls of both sides, until a column faces a placeholder. */
function pair(outline: Outline, column: Span, value: Span): Meeting[] {
  const { tokens } = outline;
  const [columns, values] = [itemsOfBracket(outline, column), itemsOfBracket(outline, value)];
  if (columns || values) {
    const [left, right] = [columns ?? [column], values ?? [value]];
    return left.length === right.length ? left.flatMap((item, at) => pair(outline, item, right[at])) : [];
  }
  const inColumn = firstArgumentOf(outline, column);
  const inValue = firstArgumentOf(outline, value);
  if (inColumn || inValue) return pair(outline, inColumn ?? column, inValue ?? value);
  const first = tokens[column.start];
  const isColumn = isName(first) && !NO_COLUMN.has(first.keyword) && endOfName(tokens, column.start) === column.end - 1;
  const slot = value.end - value.start === 1 ? tokens[value.start].slot : -1;
  return isColumn && slot >= 0 ? [{ column, slot }] : [];
}

function itemsOfBracket(outline: Outline, span: Span): Span[] | undefined {
  const reader = readerOf(outline, span);
  const isBracket = reader.sees('(') && reader.token()?.close === span.end - 1 && !outline.nested.has(span.start);
  return isBracket ? reader.itemsIn(reader.takeBracket()) : undefined;
}

function firstArgumentOf(outline: Outline, { start, end }: Span): Span | undefined {
  if (!KEEPS_TYPE.has(outline.tokens[start]?.keyword)) return undefined;
  const args = itemsOfBracket(outline, { start: start + 1, end });
  // In `coalesce(doc, '') = ?`, the value may well be meant as text.
  return args?.some((arg) => outline.tokens[arg.start]?.kind === 'string') ? undefined : args?.[0];
}

function readerOf({ tokens, syntax }: Outline, span: Span): Reader {
  return new Reader(tokens, span, syntax.dialect);
}
