import { words } from '../support/words';
import type { TextRange } from './fragments';
import { clauseAt, untilClause } from './outline/clauses';
import { allBlocks, type Block, type ClauseName, type Outline, type Span } from './outline/nodes';
import { Reader } from './outline/reader';
import { isName, type Token } from './tokens';

/** The WHERE of one UPDATE or DELETE. */
export interface Filter {
  /** `constant` is a WHERE that is true of every row, such as `1 = 1`. */
  readonly kind: 'none' | 'constant' | 'condition';
  /** From the end of the token before its condition, or before where a WHERE would go, to the start of the next. */
  readonly room: TextRange;
}

const AFTER_WHERE: readonly ClauseName[] = ['where', 'order', 'limit', 'offset', 'returning'];
const UNFINISHED = words('update from set = , + - ||');
const CONSTANT_WORDS = words('true false and or not');

/** They define or name an UPDATE or DELETE without running it. */
const ONLY_MENTIONS = words('create alter drop grant revoke merge prepare comment show select insert replace');
/** As in `for update`, `on duplicate key update` and `do update`. */
const BEFORE_UPDATE_CLAUSE = words('key do');

/** The filter of each UPDATE and DELETE, also those inside WITH, after EXPLAIN ANALYZE or in a block of code. */
export function filtersIn(outline: Outline): Filter[] {
  return allBlocks(outline)
    .flatMap((block) => changesIn(outline, block))
    .flatMap((change): Filter[] => {
      const condition = conditionOf(outline, change);
      // A statement that breaks off, as in `update t set a =`, is for the database to refuse.
      if (condition.isMissing && UNFINISHED.has(outline.tokens[condition.span.start - 1].keyword)) return [];
      const { start, end } = condition.span;
      const room = { from: outline.tokens[start - 1].end, to: outline.tokens[end]?.start ?? outline.sql.length };
      if (condition.isMissing) return [{ kind: 'none', room }];
      return [{ kind: isConstant(outline.tokens, condition.span) ? 'constant' : 'condition', room }];
    });
}

function changesIn({ tokens, syntax }: Outline, { kind, verb, span }: Block): Span[] {
  if (verb === 'update' || verb === 'delete') return [span];
  if (kind !== 'other' || ONLY_MENTIONS.has(verb)) return [];
  const reader = new Reader(tokens, span, syntax.dialect);
  // `for update` takes no table, and `set statement … for update t` does.
  const startsUpdate = (): boolean =>
    reader.sees('update') &&
    !BEFORE_UPDATE_CLAUSE.has(reader.keyword(-1)) &&
    (reader.keyword(-1) !== 'for' || verb === 'set');
  const changes: Span[] = [];
  while (reader.until(() => reader.sees('delete') || startsUpdate()) && !reader.done) {
    changes.push(reader.until(() => reader.sees(';')));
  }
  return changes;
}

/** What follows its WHERE, or the empty place where that would go. It needs no more of the statement to be recognised. */
function conditionOf({ tokens, syntax }: Outline, span: Span): { span: Span; isMissing: boolean } {
  const reader = new Reader(tokens, span, syntax.dialect);
  reader.until(() => AFTER_WHERE.some((name) => clauseAt(reader) === name));
  if (reader.take('where')) return { span: untilClause(reader), isMissing: false };
  return { span: { start: reader.at, end: reader.at }, isMissing: true };
}

/** It names no column and binds no value. `1 = 0` is constant too, but is written to match nothing. */
function isConstant(tokens: readonly Token[], { start, end }: Span): boolean {
  const terms: string[][] = [[]];
  for (let at = start; at < end; at++) {
    const token = tokens[at];
    if (token.kind === 'placeholder' || (isName(token) && !CONSTANT_WORDS.has(token.key))) return false;
    if (token.key === 'and') terms.push([]);
    else if (token.key !== '(' && token.key !== ')') terms[terms.length - 1].push(token.key || token.text);
  }
  return terms.every(isTrue);
}

function isTrue(term: readonly string[]): boolean {
  if (term[0] === 'not') return term.length <= 4 && !isTrue(term.slice(1));
  if (term.length === 1) return term[0] === 'true' || Number(term[0]) > 0;
  const [left, right] = [term[0], term[term.length - 1]];
  switch (term.slice(1, -1).join('')) {
    case '=':
    case '==':
    case '<=>':
      return left === right;
    case '<>':
    case '!=':
      return left !== right;
    case '>':
      return Number(left) > Number(right);
    case '>=':
      return Number(left) >= Number(right);
    case '<':
      return Number(left) < Number(right);
    case '<=':
      return Number(left) <= Number(right);
    default:
      return false;
  }
}
