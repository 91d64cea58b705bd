import type { Dialect } from './dialect';
import { rangeOf, type TextRange } from './fragments';
import { selectItemOf } from './labels';
import { type Outline, type QueryBlock, type Span, withKeywords } from './outline/nodes';
import { Reader } from './outline/reader';
import { isName, type Token } from './tokens';

/** The ORDER BY of a single select, in the terms of a query around it. */
export interface Ordering {
  readonly range: TextRange;
  /** Where more columns can be added to the select. */
  readonly endOfItems: number;
  /** The select has a `*`, so its text does not tell its columns. */
  readonly hasStar: boolean;
  readonly terms: readonly OrderTerm[];
}

export interface OrderTerm {
  /** Such as ` desc nulls last`. */
  readonly direction: string;
  /** The zero-based column that it names by number. */
  readonly position: number | undefined;
  /** It is one bare name, which means the column of that label if there is one. Letter case is as the database folds it. */
  readonly name: string | undefined;
  /** What to select when it is no column of the result; `undefined` when that would change the rows. */
  readonly expression: TextRange | undefined;
  /** The zero-based column that selects the same table column, as far as the text tells. */
  readonly selectedAt: number | undefined;
}

export function orderingOf(outline: Outline, query: QueryBlock): Ordering | undefined {
  const { tokens, syntax } = outline;
  const { orderBy, terms } = query;
  const [select] = terms;
  if (!orderBy || terms.length > 1 || select.kind !== 'select' || select.distinct === 'on') return undefined;
  const lastItem = select.items.at(-1);
  const spans = new Reader(tokens, orderBy.body, syntax.dialect).itemsIn(orderBy.body);
  if (!lastItem || spans.length === 0) return undefined;

  const items = select.items.map((span) => selectItemOf(outline, span));
  const aliases = new Set(items.map(({ alias }) => alias?.text.toLowerCase()));
  const selected = new Set(select.distinct === 'no' ? [] : items.map(({ expression }) => spelling(tokens, expression)));
  const firstStar = select.items.findIndex(({ end }) => tokens[end - 1].key === '*');
  const placed = items
    .slice(0, firstStar < 0 ? undefined : firstStar)
    .map(({ expression }) => spelling(tokens, expression));
  const orderTerms: OrderTerm[] = [];
  for (const span of spans) {
    const { value, direction } = splitDirection(tokens, span);
    const written = tokens.slice(value.start, value.end);
    if (written.length === 0) return undefined;
    const keepsRows = select.distinct === 'no' || selected.has(spelling(tokens, value));
    const expression = keepsRows && canBeSelected(written, aliases) ? rangeOf(tokens, value) : undefined;
    const isColumn = written.every((token) => isName(token) || token.key === '.');
    const place = isColumn ? placed.indexOf(spelling(tokens, value)) : -1;
    orderTerms.push({
      direction,
      expression,
      selectedAt: place < 0 ? undefined : place,
      ...referenceOf(written, syntax.dialect),
    });
  }
  return {
    range: rangeOf(tokens, withKeywords(orderBy)),
    endOfItems: tokens[lastItem.end - 1].end,
    hasStar: firstStar >= 0,
    terms: orderTerms,
  };
}

export function splitDirection(tokens: readonly Token[], { start, end }: Span): { value: Span; direction: string } {
  let last = end;
  if (last - start > 2 && tokens[last - 2].keyword === 'nulls') last -= 2;
  if (last - start > 1 && ['asc', 'desc'].includes(tokens[last - 1].keyword)) last--;
  const keywords = tokens.slice(last, end).map(({ key }) => ` ${key}`);
  return { value: { start, end: last }, direction: keywords.join('') };
}

function referenceOf(written: readonly Token[], dialect: Dialect): Pick<OrderTerm, 'position' | 'name'> {
  const [{ kind, text, key }] = written;
  const isAlone = written.length === 1;
  const keepsCase = dialect === 'postgresql' && kind === 'name';
  const name = keepsCase ? text : key || text.toLowerCase();
  return {
    position: isAlone && kind === 'number' && /^\d+$/.test(text) ? Number(text) - 1 : undefined,
    name: isAlone && isName(written[0]) ? name : undefined,
  };
}

/**
 * Whether it means the same in the select list. An alias does not, nor does a constant, which some databases take for a
 * position. With USING it is no expression at all.
 */
function canBeSelected(written: readonly Token[], aliases: ReadonlySet<string | undefined>): boolean {
  const isQualified = (at: number): boolean => written[at - 1]?.key === '.' || written[at + 1]?.key === '.';
  const namesAlias = written.some(
    (token, at) => isName(token) && !isQualified(at) && aliases.has(token.text.toLowerCase()),
  );
  const startsWithConstant = !isName(written[0]) && written[1]?.key === 'collate';
  const namesColumn = written.some((token) => isName(token) && !['true', 'false', 'null'].includes(token.keyword));
  return namesColumn && !startsWithConstant && !namesAlias && !written.some(({ keyword }) => keyword === 'using');
}

function spelling(tokens: readonly Token[], { start, end }: Span): string {
  const spell = ({ key, text, slot }: Token): string => (slot < 0 ? key || text : `?${slot}`);
  return tokens.slice(start, end).map(spell).join(' ');
}
