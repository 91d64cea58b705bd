import { bindCall, type BoundCall, type Call, describeStatement, innerCall } from '../bind/call';
import { assign, targetOf } from '../bind/targets';
import { execute } from '../execute/execute';
import { throughPlugins } from '../execute/plugins';
import { MISSING, readMember } from '../expression/members';
import type { SelectKey } from '../mapper/model';
import { callProcedure } from '../read/procedures';
import { selectObjects } from '../read/select';
import { MapperError, TybatisError } from '../support/errors';
import { isScalar } from '../support/kinds';
import type { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import { keyTargetsOf, writeWithKeys } from './generated-keys';

export const isBound = (call: Call): call is BoundCall => 'form' in call;

/** Reads the parameter now, before the caller can change it, unless a selectKey has yet to add to it. */
export function prepareWrite(call: Call): Call {
  if (call.statement.selectKey?.before) return call;
  const bound = bindCall(call);
  const { statement, text } = bound;
  if (statement.kind === 'select' && text.effects.repeatable && !text.effects.opaque && !statement.affectData) {
    throw new TybatisError(
      'INVALID_CALL',
      `${describeStatement(statement)} is a <select>. Call it with selectOne() or selectMany().`,
    );
  }
  return bound;
}

export function write(scope: Scope, call: Call): Promise<number> {
  const { selectKey } = call.statement;
  if (!selectKey) return writeBound(scope.channel, isBound(call) ? call : bindCall(call));
  // One transaction, so that a failing selectKey leaves no row behind and a locking one keeps its lock.
  return scope.channel.atomically(async () => {
    const targets = selectKey.properties.map((property) => targetOf(call, property));
    const selectKeys = async (): Promise<void> =>
      (await keyValues(scope, call, selectKey)).forEach((value, at) => assign(targets[at], value));
    if (selectKey.before) await selectKeys();
    const rows = await writeBound(scope.channel, isBound(call) ? call : bindCall(call));
    // With no row written, last_insert_id() would be an earlier statement's.
    if (!selectKey.before && (rows > 0 || call.statement.kind !== 'insert' || !(call as BoundCall).text.insert))
      await selectKeys();
    return rows;
  });
}

function writeBound(channel: Channel, call: BoundCall): Promise<number> {
  return throughPlugins(channel.engine.plugins, call, async (changed) => {
    const { generatedKeys } = changed.statement;
    if (changed.form.isProcedure) return (await callProcedure(channel, changed)).affected;
    if (generatedKeys) return await writeWithKeys(channel, changed, changed, keyTargetsOf(changed, generatedKeys));
    return (await execute(channel, changed, changed)).affected;
  });
}

async function keyValues(scope: Scope, call: Call, { statement, properties, columns }: SelectKey): Promise<unknown[]> {
  const results = await selectObjects(scope, bindCall(innerCall(call, statement, call.parameter)));
  const fail = (problem: string): never => {
    throw new MapperError('INVALID_RESULT', `The <selectKey> of ${call.statement.id} ${problem}.`, statement.at);
  };
  if (results.length !== 1) fail(`must give one row, and gave ${results.length}`);
  const [result] = results;
  if (isScalar(result) || call.catalog.registry.resultKind(statement.resultMaps[0].type).kind === 'value') {
    return properties.length === 1 || result === null
      ? properties.map(() => result)
      : fail('has several key properties, so it needs resultType="map"');
  }
  const fold = (name: string): string => name.replaceAll('_', '').toLowerCase();
  const names = Object.keys(result as object);
  return properties.map((property, at) => {
    const wanted = columns[at] ?? property.slice(property.lastIndexOf('.') + 1);
    const name =
      names.find((own) => fold(own) === fold(wanted)) ??
      (names.length === 1 && properties.length === 1 ? names[0] : wanted);
    const value = readMember(result, name);
    return value === MISSING ? fail(`has no column "${wanted}". Its columns are ${names.join(', ')}`) : value;
  });
}
