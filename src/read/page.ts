import type { BoundCall, Call } from '../bind/call';
import { execute } from '../execute/execute';
import { throughPlugins } from '../execute/plugins';
import { describeStatement, hasJoins } from '../mapper/model';
import { MapperError, TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import type { Column } from '../values/column';
import { checkRowCount, withMaxRows } from './fetch';
import { NestedLoader } from './nested-loader';
import type { Page, PageRequest } from './page-request';
import { PAGE_TABLE, pageTable } from './page-table';
import { ParentPager, type RowsOfPage } from './parent-pager';
import { Rewriter, type RowRange } from './rewrite';
import { objectsOfPart } from './select';

type Part = Pick<Page<unknown>, 'items' | 'total'>;

/** One page of the objects that `selectMany` would give, and their number. */
export function selectPage(scope: Scope, original: BoundCall, { page, size }: PageRequest): Promise<Page<unknown>> {
  return throughPlugins(scope.channel.engine.plugins, original, async (call) => {
    checkIsOneSelect(call);
    scope.channel.expectSeveralStatements();
    const range = { offset: (page - 1) * size, limit: size };
    const { items, total } = (await cutInDatabase(scope, call, range)) ?? (await cutInMemory(scope, call, range));
    return { items, total, page, size, pages: Math.ceil(total / size) };
  });
}

function checkIsOneSelect({ statement, text, form }: BoundCall): void {
  if (!text.effects.writes && !text.compound && !form.isProcedure && statement.resultMaps.length === 1) return;
  throw new MapperError('INVALID_CALL', `selectPage needs one plain select, and ${statement.id} is not.`, statement.at);
}

/** `undefined` when the database cannot be relied on to give the same answer that way. */
async function cutInDatabase(scope: Scope, call: BoundCall, range: RowRange): Promise<Part | undefined> {
  // Counting a locking select has to lock every row, as running it does.
  const rewriter = call.text.facts.locks ? undefined : Rewriter.of(call);
  if (!rewriter) return undefined;
  const { channel } = scope;
  const part = hasJoins(call.statement.resultMaps[0])
    ? await new ParentPager(channel, call, rewriter).page(range)
    : await pageOfRows(channel, call, rewriter, range);
  if (!part) return undefined;
  checkRowCount(call, [part.set]);
  return { items: await objectsOfPart(scope, call, part.set), total: part.total };
}

async function pageOfRows(channel: Channel, call: BoundCall, rewriter: Rewriter, range: RowRange): Promise<RowsOfPage> {
  const [set] = (await execute(channel, call, rewriter.cut(range))).sets;
  const { length } = set.rows;
  const isLastPage = length < range.limit && (length > 0 || range.offset === 0);
  return { set, total: isLastPage ? range.offset + length : await countRows(channel, call, rewriter, set.columns) };
}

async function countRows(
  channel: Channel,
  call: Call,
  rewriter: Rewriter,
  columns: readonly Column[],
): Promise<number> {
  const { layout, ownRange, text } = rewriter;
  const unlimited = ownRange.limit === Infinity;
  // Which rows its own LIMIT keeps depends on their order, but not how many.
  const ownLimit = unlimited && ownRange.offset === 0 ? undefined : rewriter.limit(ownRange.limit, ownRange.offset);
  const counted = rewriter.edited([...layout.unneededForCount, { ...layout.limitRange, replacement: ownLimit }]);
  const labels = columns.map(({ name }) => name);
  const { prefix } = pageTable(counted, labels, text.dialect);
  const { sets } = await execute(channel, call, rewriter.query([...prefix, `select count(*) from ${PAGE_TABLE}`]));
  return Number(sets[0].rows[0][0]);
}

/** The plain way: the select runs as it is written. Only the page's objects get their nested selects. */
async function cutInMemory(scope: Scope, call: BoundCall, { offset, limit }: RowRange): Promise<Part> {
  const { channel } = scope;
  const { maxRows } = channel.engine.settings;
  const { sets } = await execute(channel, call, withMaxRows(call));
  if (sets.length === 0) return { items: [], total: 0 };
  if (maxRows && sets[0].rows.length > maxRows) {
    throw new TybatisError(
      'LIMIT_EXCEEDED',
      `${describeStatement(call.statement)} cannot be paged by the database (see docs/paging.md), and gives more than settings.maxRows, ${maxRows} rows.`,
    );
  }
  return await new NestedLoader(scope).keptOf(call, sets[0], { start: offset, end: offset + limit });
}
