import { type BoundCall, describeStatement, NO_OPTIONS, type Query } from '../bind/call';
import { type Answer, execute } from '../execute/execute';
import { resultFailure } from '../execute/failure';
import { throughPlugins } from '../execute/plugins';
import { Assembler } from '../hydrate/assemble';
import { hasJoins, type ResultMap } from '../mapper/model';
import { sqlText } from '../sql/sql-text';
import { MapperError, TybatisError } from '../support/errors';
import type { Scope } from '../transaction/scope';
import type { ResultSet } from '../values/column';
import { GraphLoader, needsLoader } from './graph-loader';
import { plannerFor } from './planners';
import { callProcedure } from './procedures';

/** What `<cache readOnly="true">` hands out again. */
const shared = new WeakMap<readonly ResultSet[], unknown[]>();

export function checkReturnsRows({ statement, text, form }: BoundCall): void {
  if (statement.kind === 'select' || text.returning || form.isProcedure || !text.effects.writes) return;
  throw new TybatisError(
    'INVALID_CALL',
    `${describeStatement(statement)} is an <${statement.kind}> that returns no rows. Call it with ${statement.kind}().`,
  );
}

/** The objects of a select. With several result maps, a list of them for each. */
export function selectObjects(scope: Scope, call: BoundCall, loader?: GraphLoader): Promise<unknown[]> {
  const { plugins } = scope.channel.engine;
  return plugins.length === 0
    ? fetchObjects(scope, call, loader)
    : throughPlugins(plugins, call, (changed) => fetchObjects(scope, changed, loader));
}

async function fetchObjects(scope: Scope, call: BoundCall, loader: GraphLoader | undefined): Promise<unknown[]> {
  const { statement, options } = call;
  const { channel } = scope;
  const bounded = options === NO_OPTIONS && !channel.engine.settings.maxRows ? undefined : withBounds(call);
  const answer: Answer = await (call.form.isProcedure
    ? callProcedure(channel, call)
    : execute(channel, call, bounded?.query ?? call));
  const { sets } = answer;
  if (bounded) checkRowCount(call, sets);
  const window = bounded?.window;
  if (loader || needsLoader(statement))
    return await (loader ?? new GraphLoader(scope, selectObjects)).objectsOf(call, sets, window);

  const sharing = statement.cache?.readOnly === true && !window;
  const kept = sharing && answer.cache === 'namespace' ? shared.get(sets) : undefined;
  if (kept) return kept;
  const objects = sets.length === 0 ? [] : assemble(scope, call, statement.resultMaps[0], sets[0]);
  if (sharing) shared.set(sets, objects);
  return window ? objects.slice(window.start, window.end) : objects;
}

export function assemble({ channel }: Scope, call: BoundCall, map: ResultMap, { columns, rows }: ResultSet): unknown[] {
  try {
    return new Assembler(plannerFor(channel.engine, call, map, columns)).addAll(rows).objects;
  } catch (error) {
    throw resultFailure(error, call.statement);
  }
}

export interface Window {
  readonly start: number;
  readonly end: number;
}

/** `{ offset, limit }` count whole objects. The database applies them, and `maxRows`, where a row is an object. */
function withBounds(call: BoundCall): { query: Query; window: Window | undefined } {
  const { statement, text, values, catalog } = call;
  const { offset = 0, limit = Infinity } = call.options;
  const window = offset > 0 || limit < Infinity ? { start: offset, end: offset + limit } : undefined;
  const joined = window !== undefined && hasJoins(statement.resultMaps[0]);
  if (joined && catalog.settings.safeRowBoundsEnabled) {
    throw new MapperError(
      'INVALID_CALL',
      'safeRowBoundsEnabled refuses { offset, limit } on a joined result map. Use selectPage.',
      statement.at,
    );
  }
  const most = Math.min(joined ? Infinity : limit, (catalog.settings.maxRows || Infinity) + 1);
  if (most === Infinity || text.limited || text.compound || text.effects.writes) return { query: call, window };
  const skip = joined || offset === 0 ? '' : ` offset ${offset}`;
  return {
    query: { text: sqlText(`${text.sql} limit ${most}${skip}`, text.dialect), values },
    window: joined ? window : undefined,
  };
}

export function checkRowCount({ statement, catalog }: BoundCall, sets: readonly ResultSet[]): void {
  const { maxRows } = catalog.settings;
  if (!maxRows || sets.every(({ rows }) => rows.length <= maxRows)) return;
  throw new TybatisError(
    'LIMIT_EXCEEDED',
    `${describeStatement(statement)} gives more than settings.maxRows, ${maxRows} rows. Stream it with selectCursor, or use selectPage.`,
  );
}
