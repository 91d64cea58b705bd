import type { BoundCall } from '../bind/call';
import { throughPlugins } from '../execute/plugins';
import { describeStatement } from '../mapper/model';
import { TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import type { ResultSet } from '../values/column';
import { assemble } from './assemble';
import { fetchRows } from './fetch';
import { needsLoader } from './links';
import { NestedLoader } from './nested-loader';

/** The objects that `<cache readOnly="true">` hands out again, by the cached rows that they were made of. */
const sharedObjects = new WeakMap<readonly ResultSet[], unknown[]>();

export function checkReturnsRows({ statement, text, form }: BoundCall): void {
  if (statement.kind === 'select' || text.returning || form.isProcedure || !text.effects.writes) return;
  if (text.compound && text.pieces.some((piece) => !piece.text.effects.writes)) return;
  throw new TybatisError(
    'INVALID_CALL',
    `${describeStatement(statement)} is an <${statement.kind}> that returns no rows. Call it with ${statement.kind}().`,
  );
}

/** The objects of a select. With several result maps, a list of them for each. */
export function selectObjects(scope: Scope, call: BoundCall): Promise<unknown[]> {
  if (needsLoader(call.statement)) return new NestedLoader(scope).select(call);
  const { channel } = scope;
  return throughPlugins(channel.engine.plugins, call, (changed) => selectFromOwnRows(channel, changed));
}

async function selectFromOwnRows(channel: Channel, call: BoundCall): Promise<unknown[]> {
  const { statement } = call;
  const { sets, cache, toKeep } = await fetchRows(channel, call);
  const sharing = statement.cache?.readOnly === true && !toKeep;
  const kept = sharing && cache === 'namespace' ? sharedObjects.get(sets) : undefined;
  if (kept) return kept;
  const objects = sets.length === 0 ? [] : assemble(channel.engine, call, statement.resultMaps[0], sets[0]);
  if (sharing) sharedObjects.set(sets, objects);
  return toKeep ? objects.slice(toKeep.start, toKeep.end) : objects;
}

/** The objects of a part of a select's rows, such as a page or a cursor's batch. */
export async function objectsOfPart(scope: Scope, call: BoundCall, set: ResultSet): Promise<unknown[]> {
  if (needsLoader(call.statement)) return await new NestedLoader(scope).objectsOfPart(call, set);
  return assemble(scope.channel.engine, call, call.statement.resultMaps[0], set);
}
