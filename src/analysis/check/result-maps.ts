import { cannotTellParentsApart, joinsCollection, mergedParentsReason, parentColumnsReason } from '../../hydrate/traps';
import type { Catalog } from '../../mapper/catalog';
import { isJoined, type Mapping, type ResultMap, type Statement, variantsOf } from '../../mapper/model';
import type { Findings } from '../findings';

/** The traps of a statement's result maps that show without its columns. */
export function checkResultMaps({ resultMaps }: Statement, catalog: Catalog, findings: Findings): void {
  for (const map of resultMaps.flatMap((root) => [...variantsOf(root)])) {
    if (cannotTellParentsApart(map) && !joinsCollection(map)) {
      findings.add('warning', 'collection-without-id', map.at, mergedParentsReason(map));
    }
  }
  const maps = new Set(resultMaps);
  // A Set's iterator also visits what is added on the way.
  for (const map of maps) {
    collectionWithoutId(map, findings);
    for (const mapping of map.mappings.filter(isJoined)) {
      const pointsBack = maps.has(mapping.nested) && reaches(mapping.nested, map);
      if (!pointsBack) parentColumnsTaken(map, mapping, catalog, findings);
    }
    for (const { nested } of map.mappings) if (nested) maps.add(nested);
    for (const variant of variantsOf(map)) maps.add(variant);
  }
}

function collectionWithoutId(map: ResultMap, findings: Findings): void {
  const collection = map.mappings.find((mapping) => mapping.many && isJoined(mapping));
  if (!collection || [...map.args, ...map.mappings].some(({ isId }) => isId)) return;
  findings.add(
    'warning',
    'collection-without-id',
    collection.at,
    `The collection "${collection.property}" has no <id> above it in ${map.id}, so parents that look alike are merged into one.`,
  );
}

/** Only a warning, since the program may register a class that the command line does not see. */
function parentColumnsTaken(
  parent: ResultMap,
  mapping: Mapping & { nested: ResultMap },
  { settings, registry }: Catalog,
  findings: Findings,
): void {
  const { nested } = mapping;
  const isAutomatic = nested.autoMapping ?? settings.autoMappingBehavior === 'FULL';
  if (!isAutomatic || mapping.columnPrefix || !isPlain(nested, registry)) return;
  const own = [...nested.args, ...nested.mappings].flatMap(({ column, property }) => [column, property]);
  const taken = [...parent.args, ...parent.mappings]
    .flatMap(({ column, select, nested: inner }) => (select || inner ? [] : (column ?? [])))
    .filter((column) => !own.some((name) => name?.toLowerCase() === column.toLowerCase()));
  if (taken.length > 0) findings.add('warning', 'parent-columns', mapping.at, parentColumnsReason(mapping, taken));
}

function isPlain({ type }: ResultMap, registry: Catalog['registry']): boolean {
  try {
    return registry.resultKind(type).kind === 'plain';
  } catch {
    // The rule `load` reports a type that cannot be resolved.
    return false;
  }
}

function reaches(from: ResultMap, target: ResultMap): boolean {
  const maps = variantsOf(from);
  for (const { mappings } of maps) for (const { nested } of mappings.filter(isJoined)) variantsOf(nested, maps);
  return maps.has(target);
}
