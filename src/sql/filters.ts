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

/** The filter of each UPDATE and DELETE, also those inside WITH. */
export function filtersIn(outline: Outline): Filter[] {
  return allBlocks(outline).flatMap((block): Filter[] => {
    if (block.verb !== 'update' && block.verb !== 'delete') return [];
    const condition = conditionOf(outline, block);
    // Without a WHERE after half an expression, the database will say what is wrong.
    if (condition.isMissing && UNFINISHED.has(outline.tokens[condition.span.start - 1].keyword)) return [];
    const { start, end } = condition.span;
    const room = { from: outline.tokens[start - 1].end, to: outline.tokens[end]?.start ?? outline.sql.length };
    if (condition.isMissing) return [{ kind: 'none', room }];
    return [{ kind: isConstant(outline.tokens, condition.span) ? 'constant' : 'condition', room }];
  });
}

/** What follows its WHERE, or the empty place where that would go. It needs no more of the statement to be recognised. */
function conditionOf({ tokens, syntax }: Outline, { span }: Block): { span: Span; isMissing: boolean } {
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

function isTrue([left, operator, right, ...rest]: readonly string[]): boolean {
  if (operator === undefined) return left === 'true' || Number(left) > 0;
  if (rest.length > 0) return false;
  if (operator === '=') return left === right;
  if (operator === '<>' || operator === '!=') return left !== right;
  if (operator === '>') return Number(left) > Number(right);
  return operator === '<' && Number(left) < Number(right);
}
