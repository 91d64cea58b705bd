import type { Call } from '../bind/call';
import type { PropertyTarget } from '../bind/targets';
import { readMember } from '../expression/members';
import { isObject, listOf } from '../support/kinds';
import { Arguments } from '../template/scope';
import type { Column, Convert } from '../values/column';
import type { Properties } from '../values/declared-types';
import { type DeclaredType, hintsOf } from '../values/property-type';
import type { TypeRegistry } from '../values/registry';

/** A property that takes a key. */
export interface KeyTarget extends PropertyTarget {
  /** What `propertyTypes` says of it. */
  readonly type?: DeclaredType | undefined;
}

/** Adds their declared types to the targets of one call. */
export function withTypes(call: Call, targets: readonly (PropertyTarget | undefined)[]): (KeyTarget | undefined)[] {
  const { declared } = call.catalog.registry;
  if (declared.given.size === 0) return targets as (KeyTarget | undefined)[];
  let byStatement: ReadonlyMap<unknown, Properties> | undefined;
  const propertiesOf = (object: object): Properties | undefined => {
    const ofClass = declared.ofInstance(object);
    return ofClass.size > 0 ? ofClass : (byStatement ??= typedObjectsOf(call)).get(object);
  };
  const typeOf = (holder: unknown, [name, ...rest]: readonly string[]): DeclaredType | undefined => {
    if (!isObject(holder)) return undefined;
    const own = propertiesOf(holder)?.get(name);
    if (rest.length === 0) return own;
    return typeOf(readMember(holder, name), rest) ?? declared.typeOf(own?.javaType, rest.join('.'));
  };
  return targets.map((target) => target && { ...target, type: typeOf(target.holder, target.path) });
}

/** The objects in a parameter whose types the statement tells, as it must for those that have no class. */
function typedObjectsOf({ catalog, statement, parameter }: Call): Map<unknown, Properties> {
  const found = new Map<unknown, Properties>();
  const visit = (value: unknown, type: DeclaredType): void => {
    const properties = catalog.registry.declared.propertiesOf(type.javaType);
    if (properties.size === 0 || !isObject(value)) return;
    for (const object of listOf(value) ?? [value]) {
      if (!isObject(object) || found.has(object)) continue;
      found.set(object, properties);
      for (const [name, inner] of properties) visit(Object.getOwnPropertyDescriptor(object, name)?.value, inner);
    }
  };
  for (const [name, type] of statement.parameterTypes ?? []) visit(argumentOf(parameter, name), type);
  return found;
}

function argumentOf(parameter: unknown, name: string): unknown {
  if (!(parameter instanceof Arguments)) {
    return name === '_parameter' || !isObject(parameter) || listOf(parameter) ? parameter : readMember(parameter, name);
  }
  return name === '_parameter' && parameter.values.length === 1 ? parameter.values[0] : parameter.byName.get(name);
}

/** For a key that comes as a bare number or text, with no column to describe it. */
const ANY_COLUMN: Column = { name: 'key', kind: 'unknown', typeName: '', loose: true };

/** Converts such a key as a selected value of the target's type would be. */
export function asDeclared(key: unknown, target: KeyTarget | undefined, registry: TypeRegistry): unknown {
  const isBare = typeof key === 'number' || typeof key === 'bigint' || typeof key === 'string';
  const read: Convert | undefined =
    isBare && target?.type ? registry.readerFor(ANY_COLUMN, hintsOf(target.type)) : undefined;
  return read ? read(key) : key;
}
