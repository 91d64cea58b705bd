import { isJoined, type Mapping, type ResultMap, variantsOf } from '../mapper/model';

// Mistakes in result maps that MyBatis lets through. Calls and `tybatis check` judge them alike.

/**
 * Whether two parents can look alike to a map that has no `<id>`. Rows do not show where one parent ends, so a map that
 * has its id as a plain `<result>` is trusted. Without a collection, merging only ever drops rows, and so a name such
 * as `order_id`, which may be a foreign key, is not enough.
 */
export function cannotTellParentsApart(map: ResultMap): boolean {
  const mappings = [...map.args, ...map.mappings];
  if (mappings.some(({ isId }) => isId) || !mappings.some(isJoined)) return false;
  const names = mappings.filter(isColumn).flatMap(({ column = '', property = '' }) => [column, property]);
  if (names.length === 0 || names.some((name) => name.toLowerCase() === 'id')) return false;
  return !joinsCollection(map) || !names.some((name) => /(_id|_ID|Id|[a-z]ID)$/.test(name));
}

/** Whether one of its objects can take several rows. */
export function joinsCollection(map: ResultMap, seen = new Set<ResultMap>()): boolean {
  if (seen.has(map)) return false;
  seen.add(map);
  return [...variantsOf(map)]
    .flatMap(({ args, mappings }) => [...args, ...mappings])
    .filter(isJoined)
    .some(({ many, nested }) => many || joinsCollection(nested, seen));
}

export function mergedParentsReason({ id }: ResultMap): string {
  return `The result map ${id} has a join and no <id>, so parents that look alike are merged into one. Give it an <id> for each column that tells them apart.`;
}

export function unreadRowReason({ id, type }: ResultMap, labels: string): string {
  return `None of the columns (${labels}) fills a property of ${type ?? id}, so its objects stay empty. Label them after its properties, name them in a result map, or turn on mapUnderscoreToCamelCase.`;
}

export function parentColumnsReason({ property }: Mapping, columns: readonly string[]): string {
  const list = columns.map((column) => `"${column}"`).join(', ');
  return `"${property}" is a plain object that is mapped automatically, so it also takes its parent's ${list}, and is there even when its own columns are NULL. Give it a columnPrefix or autoMapping="false", or register its class.`;
}

function isColumn({ select, nested }: Mapping): boolean {
  return !select && !nested;
}
