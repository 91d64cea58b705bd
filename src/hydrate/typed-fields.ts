import type { ResultMap } from '../mapper/model';
import type { Class } from '../support/kinds';
import { hintsOf, isPrimitive } from '../values/property-type';
import type { TypeRegistry } from '../values/registry';
import type { AutoConstructor } from './auto-constructor';
import type { AutoMapped } from './auto-mapping';
import { parameterNames } from './classes';
import type { Field } from './creator';
import type { Planning } from './planning';

// What the declared types of properties add to the fields of a plan.

/** The field of an automatically mapped column. As in MyBatis, a column cannot fill an object or a list of them. */
export function automaticField(map: ResultMap, mapped: AutoMapped, planning: Planning): Field | undefined {
  const { registry } = planning.options;
  const { path, types } = registry.declared.follow(map.type, mapped.path);
  const declared = types.at(-1);
  const { kind } = planning.labels.columns[mapped.index];
  const holdsObjects =
    declared !== undefined &&
    registry.conversionOf(declared) === undefined &&
    registry.resultKind(declared.javaType).kind === 'class';
  if (holdsObjects && kind !== 'json') return undefined;
  return typedField(map, { path, source: planning.cell(mapped.index, hintsOf(declared)) }, registry);
}

/** The field, knowing which classes its dotted path leads through, and whether it can hold null. */
export function typedField(map: ResultMap, field: Field, registry: TypeRegistry): Field {
  const { types } = registry.declared.follow(map.type, field.path);
  const holders = types.slice(0, -1).map((type) => {
    return type?.javaType === undefined || type.many ? undefined : registry.classOf(type.javaType);
  });
  return {
    ...field,
    holders: holders.some((holder) => holder !== undefined) ? holders : undefined,
    skipsNull: isPrimitive(types.at(-1)),
  };
}

/** Reads each argument as the type of the property that its parameter is named for. */
export function typedArguments(
  map: ResultMap,
  type: Class,
  auto: AutoConstructor,
  planning: Planning,
): AutoConstructor {
  const properties = planning.options.registry.declared.propertiesOf(map.type);
  if (properties.size === 0) return auto;
  const parameters = parameterNames(type);
  const args = auto.args.map((arg, at) => {
    const declared = arg && properties.get(auto.asObject ? arg.name : parameters[at]);
    const { javaType, typeHandler } = arg?.cell.hints ?? {};
    if (!arg || !declared || javaType !== undefined || typeHandler !== undefined) return arg;
    return { ...arg, cell: planning.cell(arg.cell.index, hintsOf(declared)) };
  });
  return { ...auto, args };
}
