import { endsOperand } from '../sql/outline/clauses';
import type { Syntax } from '../sql/syntax';
import { tokenize } from '../sql/tokens';
import { ensure } from '../support/kinds';
import { words } from '../support/words';
import {
  type Branch,
  childrenOf,
  COMMENT_END,
  COMMENT_START,
  GAP_START,
  type LoopNode,
  type SqlNode,
  type SubstitutionNode,
  type TrimNode,
} from './nodes';

/**
 * What dynamic SQL left out at a place.
 * - `where`: something that could have been a WHERE clause.
 * - `list`: a condition on a list, such as `and id in (…)`, because the list was empty.
 * - `other`: anything else.
 */
export type GapKind = 'where' | 'list' | 'other';

export interface Gap {
  readonly kind: GapKind;
  /** Its place: the index of a text between placeholders, and an offset in that. */
  readonly part: number;
  readonly offset: number;
}

/** While SQL is being put together, these stand where something was left out. Each is two characters long. */
export const GAP_MARKS: Readonly<Record<GapKind, string>> = {
  where: `${GAP_START}\x04`,
  list: `${GAP_START}\x05`,
  other: `${GAP_START}\x06`,
};
const GAP_KINDS = Object.keys(GAP_MARKS) as GapKind[];

/** Stands for a `${…}` whose text could be a WHERE clause. */
const UNKNOWN_TEXT = 'tybatis_unknown_text';
const ENDS_FILTER = words('; order limit returning');

/** The texts between placeholders without their gap marks and the spaces around the whole, and where the gaps were. */
export function extractGaps(marked: readonly string[]): { parts: string[]; gaps: Gap[] } {
  const gaps: Gap[] = [];
  const parts = marked.map((text, part) => {
    const [head, ...rest] = text.split(GAP_START);
    let clean = part === 0 ? head.trimStart() : head;
    for (const piece of rest) {
      const kind = GAP_KINDS.find((each) => GAP_MARKS[each][1] === piece[0]) ?? 'other';
      gaps.push({ kind, part, offset: clean.length });
      clean += part === 0 && clean === '' ? piece.slice(1).trimStart() : piece.slice(1);
    }
    return part === marked.length - 1 ? clean.trimEnd() : clean;
  });
  return { parts, gaps: gaps.map((gap) => ({ ...gap, offset: Math.min(gap.offset, parts[gap.part].length) })) };
}

/** Only the gap marks of a text. */
export function gapsOf(text: string): string {
  const [, ...pieces] = text.split(GAP_START);
  return pieces.map((piece) => GAP_START + piece[0]).join('');
}

export function maySubstituteWhere({ identifier, enclosed, allow }: SubstitutionNode): boolean {
  return !identifier && !enclosed && (allow?.some((text) => /\bwhere\b/i.test(text)) ?? true);
}

const holdsWhere = new WeakMap<object, boolean>();

/** Whether a branch or loop can write a WHERE for the statement that it stands in. */
export function mayWriteWhere(node: Branch | LoopNode, syntax: Syntax): boolean {
  return ensure(holdsWhere, node, () => {
    const tokens = tokenize(roughText('kind' in node ? childrenOf(node) : node.body), syntax);
    for (const [at, { keyword, depth }] of tokens.entries()) {
      if (depth > 0) continue;
      if (ENDS_FILTER.has(keyword)) return false;
      const standsAlone = (at === 0 || endsOperand(tokens[at - 1])) && tokens[at + 1]?.key !== '=';
      if (keyword === 'where' || (keyword === UNKNOWN_TEXT && standsAlone)) return true;
    }
    return false;
  });
}

/** Leaving out `or id in (…)`, `and id not in (…)` or more items is what an empty list means, so nothing is lost. */
export function opensNarrowingList(opening: readonly SqlNode[]): boolean {
  const text = roughText(opening).trim();
  return text !== '' && !/^(or\b|,)/i.test(text) && !/\bnot(\s+in)?\s*\($/i.test(text);
}

/** As in `<trim prefix="and id in (" suffix=")">` around a `<foreach>`. */
export function wrapsNarrowingList({ prefix, body }: TrimNode): boolean {
  const loops = body.filter((node) => typeof node !== 'string');
  return (
    loops.length === 1 &&
    loops[0].kind === 'loop' &&
    /\bin\s*\($/i.test(roughText(prefix).trim()) &&
    opensNarrowingList(prefix)
  );
}

/** The text of nodes with every branch taken. */
function roughText(nodes: readonly SqlNode[]): string {
  const textOf = (node: SqlNode): string => {
    if (typeof node === 'string') return node.replaceAll(COMMENT_START, '').replaceAll(COMMENT_END, '');
    if (node.kind === 'substitution') return maySubstituteWhere(node) ? UNKNOWN_TEXT : 'text';
    if (node.kind === 'value') return node.listOpener ? `${node.listOpener}0)` : ' 0 ';
    return node.kind === 'computed' ? ' 0 ' : roughText(childrenOf(node));
  };
  return nodes.map(textOf).join('');
}
