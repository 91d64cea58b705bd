import { bindCall } from '../bind/bind-call';
import { type BoundCall, type Call, isBound } from '../bind/call';
import { assign, targetOf } from '../bind/targets';
import { execute } from '../execute/execute';
import { throughPlugins } from '../execute/plugins';
import { describeStatement, type SelectKey } from '../mapper/model';
import { callProcedure } from '../read/procedure';
import { readingResult } from '../read/result-failure';
import { TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import { writeWithKeys } from './generated-keys';
import { keyTargetsOf } from './key-targets';
import { asDeclared, withTypes } from './key-types';
import { selectKeys } from './select-key';

/** Reads the parameter now, before the caller can change it, unless a selectKey has yet to add to it. */
export function prepareWrite(call: Call): Call {
  if (call.statement.selectKey?.before) return call;
  const bound = bindCall(call);
  const { statement, text } = bound;
  const onlyReads = statement.kind === 'select' && text.effects.repeatable && !text.effects.opaque;
  if (onlyReads && !statement.affectData) {
    throw new TybatisError(
      'INVALID_CALL',
      `${describeStatement(statement)} is a <select>. Call it with selectOne() or selectMany().`,
    );
  }
  return bound;
}

/** Runs an insert, update or delete, and gives the number of rows written. */
export function write(scope: Scope, call: Call): Promise<number> {
  const { selectKey } = call.statement;
  if (!selectKey) return writeBound(scope.channel, boundNow(call));
  // One transaction, so that a failing selectKey leaves no row behind and a locking one keeps its lock.
  return scope.channel.atomically(() => writeWithSelectKey(scope, call, selectKey));
}

function boundNow(call: Call): BoundCall {
  return isBound(call) ? call : bindCall(call);
}

async function writeWithSelectKey(scope: Scope, call: Call, selectKey: SelectKey): Promise<number> {
  const properties = selectKey.properties.map((property) => targetOf(call, property));
  const targets = withTypes(call, properties);
  const { registry } = call.catalog;
  // What a type handler has read is final.
  const isHandled = typeof registry.conversionOf({ javaType: selectKey.statement.resultMaps[0].type }) === 'object';
  const assignKeys = async (): Promise<void> => {
    const keys = await selectKeys(scope, call, selectKey);
    const values = isHandled
      ? keys
      : readingResult(call, () => keys.map((key, at) => asDeclared(key, targets[at], registry)));
    values.forEach((value, at) => assign(targets[at], value));
  };
  if (selectKey.before) await assignKeys();
  const bound = boundNow(call);
  const rows = await writeBound(scope.channel, bound);
  // With no row written, last_insert_id() would be an earlier statement's.
  const insertedNothing = rows === 0 && call.statement.kind === 'insert' && bound.text.insert !== undefined;
  if (!selectKey.before && !insertedNothing) await assignKeys();
  return rows;
}

function writeBound(channel: Channel, original: BoundCall): Promise<number> {
  return throughPlugins(channel.engine.plugins, original, async (call) => {
    const { generatedKeys } = call.statement;
    if (call.form.isProcedure) return (await callProcedure(channel, call)).affected;
    if (generatedKeys)
      return await writeWithKeys(channel, { call, query: call, targets: keyTargetsOf(call, generatedKeys) });
    return (await execute(channel, call, call)).affected;
  });
}
