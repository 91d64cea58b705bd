import type { BoundCall } from '../bind/call';
import type { Engine } from '../engine/engine';
import { throughPlugins } from '../execute/plugins';
import { rootIdentity } from '../hydrate/assemble';
import type { Planner } from '../hydrate/planner';
import { hasJoins, isJoined, type ResultMap, type Statement, variantsOf } from '../mapper/model';
import { MapperError } from '../support/errors';
import type { Scope } from '../transaction/scope';
import type { Column, ResultSet, Row } from '../values/column';
import { plannerFor } from './assemble';
import { CursorSource } from './cursor-source';
import { needsLoader } from './links';
import { readingResult } from './result-failure';
import { objectsOfPart, selectObjects } from './select';

/** Streams the objects of a select. Nothing runs until the first is asked for. */
export function openCursor(scope: Scope, call: BoundCall): AsyncIterableIterator<unknown> {
  checkRowsStayTogether(call.statement);
  if (!canStream(call)) return readAtOnce(scope, call);
  return scope.channel.engine.plugins.length === 0 ? stream(scope, call) : streamThroughPlugins(scope, call);
}

function checkRowsStayTogether({ id, at, resultMaps, resultOrdered }: Statement): void {
  if (resultMaps.length === 1 && (resultOrdered || !hasCollection(resultMaps[0]))) return;
  const reason = `To stream ${id}, it needs one result map and, since that joins a collection, an ORDER BY that keeps each parent's rows together and resultOrdered="true".`;
  throw new MapperError('INVALID_CALL', reason, at);
}

function hasCollection(map: ResultMap, seen = new Set<ResultMap>()): boolean {
  if (seen.has(map)) return false;
  seen.add(map);
  return [...variantsOf(map)].some(({ mappings }) =>
    mappings.filter(isJoined).some(({ many, nested }) => many || hasCollection(nested, seen)),
  );
}

function canStream({ text, form }: BoundCall): boolean {
  return text.effects.verb === 'select' && !text.effects.writes && !text.compound && !form.isProcedure;
}

async function* readAtOnce(scope: Scope, call: BoundCall): AsyncGenerator<unknown, void> {
  scope.check();
  yield* await scope.run(() => selectObjects(scope, call), call);
}

async function* streamThroughPlugins(scope: Scope, call: BoundCall): AsyncGenerator<unknown, void> {
  scope.check();
  yield* await throughPlugins(scope.channel.engine.plugins, call, async (changed) => stream(scope, changed));
}

async function* stream(scope: Scope, call: BoundCall): AsyncGenerator<unknown, void> {
  const { engine } = scope.channel;
  const { observer, activity } = engine;
  const { offset = 0, limit = Infinity, signal } = call.options;
  const finish = observer.active ? observer.start(call.statement.id, call.text, call.values) : undefined;
  const source = new CursorSource(scope, call);
  const onAbort = (): void => void source.close();
  let position = 0;
  let failure: unknown;
  scope.check();
  activity.workStarted();
  try {
    await source.open();
    signal?.addEventListener('abort', onAbort);
    if (limit === 0) return;
    for await (const set of wholeObjects(engine, call, source)) {
      for (const object of await objectsOf(scope, call, { source, set })) {
        source.checkAlive();
        if (position++ >= offset) yield object;
        if (position >= offset + limit) return;
      }
    }
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await source.close();
    activity.workFinished();
    finish?.(failure ? { error: failure } : { rows: source.rowsRead });
  }
}

/** Only nested selects need a turn: outside a transaction, the session may be busy with other calls. */
function objectsOf(
  scope: Scope,
  call: BoundCall,
  { source, set }: { source: CursorSource; set: ResultSet },
): Promise<unknown[]> {
  const make = (): Promise<unknown[]> => objectsOfPart(scope, call, set);
  return needsLoader(call.statement) ? scope.run(() => source.withConnectionFor(make), call) : make();
}

/** The source's batches, cut anew so that no object has rows in two of them. */
async function* wholeObjects(engine: Engine, call: BoundCall, source: CursorSource): AsyncGenerator<ResultSet, void> {
  const [map] = call.statement.resultMaps;
  // The rows of the last object so far, which may have more in the next batch.
  let held: Row[] = [];
  let heldIdentity: unknown = null;
  let columns: readonly Column[] = [];
  for (let batch = await source.next(); batch; batch = await source.next()) {
    if (!hasJoins(map)) {
      yield batch;
      continue;
    }
    const { rows } = batch;
    columns = batch.columns;
    const planner = plannerFor(engine, call, map, columns);
    const { start, identity } = readingResult(call, () => lastObjectOf(planner, rows));
    if (start === 0 && identity === heldIdentity) {
      for (const row of rows) held.push(row);
      continue;
    }
    const whole = held.concat(rows.slice(0, start));
    held = rows.slice(start);
    heldIdentity = identity;
    if (whole.length > 0) yield { columns, rows: whole };
  }
  if (held.length > 0) yield { columns, rows: held };
}

/** A last row without an identity is an object by itself, so nothing of it has to be held back. */
function lastObjectOf(planner: Planner, rows: readonly Row[]): { start: number; identity: unknown } {
  const identity = rootIdentity(planner, rows[rows.length - 1]);
  if (identity === null) return { start: rows.length, identity };
  return { start: rows.findLastIndex((row) => rootIdentity(planner, row) !== identity) + 1, identity };
}
