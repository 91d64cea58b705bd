import { splitDirection } from './ordering';
import { allBlocks, type Block, clauseNamed, type Outline, type Span } from './outline/nodes';
import { Reader } from './outline/reader';
import type { Token } from './tokens';

/** Two placeholders that stand at the same place in two spellings of one expression. */
export interface Repeat {
  readonly slot: number;
  readonly original: number;
}

/** Far more than a report has. It bounds the search, which is otherwise quadratic. */
const MOST_TOKENS_COMPARED = 1_000_000;

/**
 * PostgreSQL wants a grouped expression repeated exactly, and `f($1)` is not `f($2)` to it. The same goes for the ORDER
 * BY of a DISTINCT. `sameValue` says whether two placeholders are meant to have one value.
 */
export function repeatsIn(outline: Outline, sameValue: (slot: number, other: number) => boolean): Repeat[] {
  const { tokens } = outline;
  const originals = new Map<number, number>();
  let budget = MOST_TOKENS_COMPARED;
  const isSame = (token: Token, other: Token): boolean =>
    token.slot >= 0 && other.slot >= 0
      ? sameValue(token.slot, other.slot)
      : (token.key || token.text) === (other.key || other.text);

  for (const { expressions, searched } of allBlocks(outline).flatMap((block) => groupingsOf(outline, block))) {
    for (const { start, end } of expressions) {
      const pattern = tokens.slice(start, end);
      if (!pattern.some(({ slot }) => slot >= 0)) continue;
      for (let at = searched.start; at + pattern.length <= searched.end && budget > 0; at++) {
        if (!pattern.every((token, offset) => budget-- > 0 && isSame(token, tokens[at + offset]))) continue;
        pattern.forEach(({ slot }, offset) => {
          const repeated = tokens[at + offset].slot;
          if (slot >= 0 && !originals.has(repeated)) originals.set(repeated, originals.get(slot) ?? slot);
        });
      }
    }
  }
  return [...originals]
    .map(([slot, original]) => ({ slot, original }))
    .filter(({ slot, original }) => slot !== original);
}

/** The expressions that have to be repeated exactly, and where their repeats may stand. */
function groupingsOf({ tokens, syntax }: Outline, block: Block): { expressions: Span[]; searched: Span }[] {
  if (block.kind !== 'query') return [];
  const itemsIn = (span: Span | undefined): Span[] =>
    span ? new Reader(tokens, span, syntax.dialect).itemsIn(span) : [];
  const withoutRollup = (item: Span): Span[] =>
    ['rollup', 'cube'].includes(tokens[item.start]?.keyword)
      ? itemsIn({ start: item.start + 2, end: item.end - 1 })
      : [item];
  return block.terms.flatMap((term) => {
    if (term.kind !== 'select') return [];
    const grouped = itemsIn(clauseNamed(term.clauses, 'group')?.body).flatMap(withoutRollup);
    const ordered =
      term.distinct === 'no' ? [] : itemsIn(block.orderBy?.body).map((item) => splitDirection(tokens, item).value);
    return { expressions: [...grouped, ...ordered], searched: block.span };
  });
}
