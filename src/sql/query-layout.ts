import { words } from '../support/words';
import { rangeOf, type TextRange } from './fragments';
import { type Ordering, orderingOf } from './ordering';
import {
  allBlocks,
  type Block,
  type Clause,
  hasExecutableComment,
  type Outline,
  type QueryBlock,
  type Term,
  withKeywords,
} from './outline/nodes';
import type { Token } from './tokens';

/** A number in a LIMIT or OFFSET: written out, or the position of a bound value. */
export type RowCount = { readonly literal: number } | { readonly slot: number };

/** Where a select can be cut or counted. A select that has none is only ever run as it is written. */
export interface QueryLayout {
  /** Its own LIMIT and OFFSET, or the empty place where they would go. */
  readonly limitRange: TextRange;
  readonly limit: RowCount | undefined;
  readonly offset: RowCount | undefined;
  /** What to leave out when it becomes a subquery whose rows are only counted. */
  readonly unneededForCount: readonly TextRange[];
  /** How to have its order as columns; `undefined` when that cannot be done. */
  readonly ordering: Ordering | undefined;
}

/** MySQL only allows these in the outermost select. */
const OUTERMOST_OPTIONS = words('high_priority sql_buffer_result sql_cache sql_no_cache sql_calc_found_rows');

export function queryLayoutOf(outline: Outline, statement: QueryBlock): QueryLayout | undefined {
  const { tokens } = outline;
  const query = withoutIdleBrackets(outline, statement);
  if (!query || !takesLimit(outline, query) || hasExecutableComment(outline)) return undefined;
  const bounds = boundsOf(outline, query.limits);
  if (!bounds) return undefined;
  const unneededForCount = outermostOptionsIn(outline);
  if (query.orderBy && !orderBearsOnCount(outline, query, query.orderBy)) {
    unneededForCount.push(rangeOf(tokens, withKeywords(query.orderBy)));
  }
  return { ...bounds, limitRange: limitRangeOf(tokens, query), unneededForCount, ordering: orderingOf(outline, query) };
}

/** In `(select … order by x)`, the order and the limit belong inside the brackets. */
function withoutIdleBrackets(outline: Outline, statement: QueryBlock): QueryBlock | undefined {
  let query: Block | undefined = statement;
  while (query?.kind === 'query' && isOneBracket(query) && !query.orderBy && query.limits.length === 0) {
    query = insideOf(outline, query.terms[0]);
  }
  return query?.kind === 'query' ? query : undefined;
}

function isOneBracket({ terms }: QueryBlock): boolean {
  return terms.length === 1 && terms[0].kind === 'bracket';
}

function insideOf({ nested }: Outline, term: Term): Block | undefined {
  return term.kind === 'bracket' ? nested.get(term.open) : undefined;
}

/** SQLite takes no LIMIT after VALUES, and PostgreSQL no second one around a bracket that has its own. */
function takesLimit(outline: Outline, query: QueryBlock): boolean {
  const last = query.terms[query.terms.length - 1];
  if (last.kind === 'rows' || (last.kind === 'select' && last.items.length === 0)) return false;
  for (let outer = query; isOneBracket(outer);) {
    const inner = insideOf(outline, outer.terms[0]);
    if (inner?.kind !== 'query' || inner.limits.length > 0) return false;
    outer = inner;
  }
  return true;
}

function limitRangeOf(tokens: readonly Token[], { limits, endings, span }: QueryBlock): TextRange {
  if (limits.length > 0) return rangeOf(tokens, { start: limits[0].start, end: limits[limits.length - 1].body.end });
  const place = tokens[(endings[0]?.start ?? span.end) - 1].end;
  return { from: place, to: place };
}

/** The forms that are understood, with `#` for each number, and what those numbers are. */
const LIMIT_FORMS: readonly [RegExp, readonly ('limit' | 'offset')[]][] = [
  [/^(limit all)?$/, []],
  [/^(limit #|fetch (first|next) # rows? only)$/, ['limit']],
  [/^(limit all )?offset #( rows?)?$/, ['offset']],
  [/^limit # offset #$/, ['limit', 'offset']],
  [/^(limit # , #|offset #( rows?)? (limit #|fetch (first|next) # rows? only))$/, ['offset', 'limit']],
];

function boundsOf({ tokens }: Outline, limits: readonly Clause[]): Pick<QueryLayout, 'limit' | 'offset'> | undefined {
  const written = limits.flatMap(({ start, body }) => tokens.slice(start, body.end));
  const isCount = ({ kind, text }: Token): boolean =>
    kind === 'placeholder' || (kind === 'number' && /^\d+$/.test(text));
  const form = written.map((token) => (isCount(token) ? '#' : token.key || '?')).join(' ');
  const meanings = LIMIT_FORMS.find(([pattern]) => pattern.test(form))?.[1];
  if (!meanings) return undefined;
  const counts = written.filter(isCount).map(({ slot, text }) => (slot < 0 ? { literal: Number(text) } : { slot }));
  return { limit: counts[meanings.indexOf('limit')], offset: counts[meanings.indexOf('offset')] };
}

function outermostOptionsIn(outline: Outline): TextRange[] {
  const { tokens } = outline;
  return allBlocks(outline)
    .flatMap((block) => (block.kind === 'query' ? block.terms : []))
    .flatMap((term) => (term.kind === 'select' ? term.options : []))
    .filter((at) => OUTERMOST_OPTIONS.has(tokens[at].key))
    .map((at) => ({ from: tokens[at].start, to: tokens[at].end }));
}

/** It picks the rows of DISTINCT ON, and a call in it may be an aggregate or return a set. */
function orderBearsOnCount({ tokens }: Outline, query: QueryBlock, { body }: Clause): boolean {
  if (query.terms.some((term) => term.kind === 'select' && term.distinct === 'on')) return true;
  return query.terms.length === 1 && tokens.slice(body.start, body.end).some(({ key }) => key === '(');
}
