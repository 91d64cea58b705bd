import { partStarts } from '../sql/dialect';
import type { Filter } from '../sql/filters';
import { firstAtOrAfter } from '../sql/fragments';
import type { SqlText } from '../sql/sql-text';
import type { GapKind } from '../template/gaps';
import type { Shape } from '../template/write';

/**
 * How dynamic SQL took a filter from an UPDATE or DELETE.
 * - `where`: its whole WHERE is gone.
 * - `conditions`: only a constant such as `1 = 1` is left.
 * - `list`: an empty `<foreach>` took its condition with it.
 */
export type LostFilter = 'where' | 'conditions' | 'list';

export const WORST_FIRST: readonly LostFilter[] = ['where', 'conditions', 'list'];

/** Judges each UPDATE and DELETE of a shape by its own WHERE. `text` is the shape's parts, joined. */
export function lostFilterOf({ parts, gaps }: Shape, text: SqlText): LostFilter | undefined {
  if (text.filters.length === 0 || gaps.length === 0) return undefined;
  const starts = partStarts(parts, text.dialect);
  const placed = gaps.map(({ kind, part, offset }) => ({ kind, at: starts[part] + offset }));
  const losses = text.filters.map((filter) => {
    const first = firstAtOrAfter(placed, ({ at }) => at, filter.room.from);
    const end = firstAtOrAfter(placed, ({ at }) => at, filter.room.to + 1);
    const inside = placed.slice(first, end).filter(({ kind, at }) => kind !== 'list' || !followsIn(text.sql, at));
    return lossOf(filter, new Set(inside.map(({ kind }) => kind)));
  });
  return WORST_FIRST.find((loss) => losses.includes(loss));
}

/** In `id in <foreach open="(">`, the condition is still there, and the database refuses what is left of it. */
function followsIn(sql: string, at: number): boolean {
  return /\bin$/i.test(sql.slice(Math.max(0, at - 200), at).trimEnd());
}

function lossOf({ kind }: Filter, gaps: ReadonlySet<GapKind>): LostFilter | undefined {
  if (kind === 'none') return gaps.has('where') ? 'where' : undefined;
  if (kind === 'constant' && gaps.size > 0) return 'conditions';
  return gaps.has('list') ? 'list' : undefined;
}
