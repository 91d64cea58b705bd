import type { BoundCall, Call, Query } from '../bind/call';
import { NO_OPTIONS } from '../bind/call-options';
import type { Answer } from '../execute/cached-read';
import { execute } from '../execute/execute';
import { describeStatement, hasJoins } from '../mapper/model';
import { MapperError, TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import type { ResultSet } from '../values/column';
import { callProcedure } from './procedure';
import { Rewriter } from './rewrite';

/** The objects to keep, where the database could not leave the others out. */
export interface Kept {
  readonly start: number;
  readonly end: number;
}

export interface Fetched extends Answer {
  readonly toKeep?: Kept;
}

/** The rows of a select, with the call's `{ offset, limit }` and `settings.maxRows` applied. */
export function fetchRows(channel: Channel, call: BoundCall): Promise<Fetched> {
  const isUnbounded = call.options === NO_OPTIONS && !channel.engine.settings.maxRows;
  return isUnbounded ? fetchQuery(channel, call, call) : fetchBounded(channel, call);
}

function fetchQuery(channel: Channel, call: BoundCall, query: Query): Promise<Answer> {
  return call.form.isProcedure ? callProcedure(channel, call) : execute(channel, call, query);
}

async function fetchBounded(channel: Channel, call: BoundCall): Promise<Fetched> {
  const { query, toKeep } = withBounds(call);
  const answer = await fetchQuery(channel, call, query);
  checkRowCount(call, answer.sets);
  return { ...answer, toKeep };
}

/** `{ offset, limit }` count whole objects. The database applies them, and `maxRows`, where a row is an object. */
function withBounds(call: BoundCall): { query: Query; toKeep: Kept | undefined } {
  const { statement, catalog } = call;
  const { offset = 0, limit = Infinity } = call.options;
  if (offset === 0 && limit === Infinity) return { query: withMaxRows(call), toKeep: undefined };
  const joined = hasJoins(statement.resultMaps[0]);
  if (joined && catalog.settings.safeRowBoundsEnabled) {
    const reason = 'safeRowBoundsEnabled refuses { offset, limit } on a joined result map. Use selectPage.';
    throw new MapperError('INVALID_CALL', reason, statement.at);
  }
  const rewriter = joined ? undefined : Rewriter.of(call);
  if (!rewriter) return { query: withMaxRows(call), toKeep: { start: offset, end: offset + limit } };
  return { query: rewriter.cut({ offset, limit: Math.min(limit, mostRowsToRead(call)) }), toKeep: undefined };
}

/** The select, stopped where `settings.maxRows` is known to be passed. */
export function withMaxRows(call: BoundCall): Query {
  const limit = mostRowsToRead(call);
  return limit === Infinity ? call : (Rewriter.of(call)?.cut({ offset: 0, limit }) ?? call);
}

function mostRowsToRead({ catalog }: Call): number {
  return (catalog.settings.maxRows || Infinity) + 1;
}

export function checkRowCount({ statement, catalog }: BoundCall, sets: readonly ResultSet[]): void {
  const { maxRows } = catalog.settings;
  if (!maxRows || sets.every(({ rows }) => rows.length <= maxRows)) return;
  throw new TybatisError(
    'LIMIT_EXCEEDED',
    `${describeStatement(statement)} gives more than settings.maxRows, ${maxRows} rows. Stream it with selectCursor, or use selectPage.`,
  );
}
