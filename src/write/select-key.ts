import { bindCall } from '../bind/bind-call';
import { type Call, innerCall } from '../bind/call';
import { looseName, MISSING, readMember } from '../expression/members';
import type { SelectKey } from '../mapper/model';
import { selectObjects } from '../read/select';
import { MapperError } from '../support/errors';
import { isScalar } from '../support/kinds';
import type { Scope } from '../transaction/scope';

/** Runs a `<selectKey>`, and gives a value for each of its key properties. */
export async function selectKeys(scope: Scope, call: Call, selectKey: SelectKey): Promise<unknown[]> {
  const { statement, properties, columns } = selectKey;
  const invalid = (problem: string): MapperError =>
    new MapperError('INVALID_RESULT', `The <selectKey> of ${call.statement.id} ${problem}.`, statement.at);

  const results = await selectObjects(scope, bindCall(innerCall(call, statement, call.parameter)));
  if (results.length !== 1) throw invalid(`must give one row, and gave ${results.length}`);
  const [result] = results;
  if (isScalar(result) || call.catalog.registry.resultKind(statement.resultMaps[0].type).kind === 'value') {
    if (properties.length === 1 || result === null) return properties.map(() => result);
    throw invalid('has several key properties, so it needs resultType="map"');
  }

  const names = Object.keys(result as object);
  const onlyName = names.length === 1 && properties.length === 1 ? names[0] : undefined;
  return properties.map((property, at) => {
    const wanted = columns[at] ?? property.slice(property.lastIndexOf('.') + 1);
    const name = names.find((own) => looseName(own) === looseName(wanted)) ?? onlyName ?? wanted;
    const value = readMember(result, name);
    if (value === MISSING) throw invalid(`has no column "${wanted}". Its columns are ${names.join(', ')}`);
    return value;
  });
}
