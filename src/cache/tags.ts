/** On every entry. A write to tables that cannot be told clears it. */
export const EVERYTHING = 'all';
/** Cleared by every write. It is on the entries whose tables cannot be told. */
export const ANY_WRITE = 'any';

export const namespaceTag = (cacheId: string): string => `namespace:${cacheId}`;

const tableTags = (tables: readonly string[]): string[] =>
  tables.map((table) => `table:${table.slice(table.lastIndexOf('.') + 1)}`);

export function readTags(cacheId: string, tables: readonly string[] | undefined): string[] {
  return [EVERYTHING, namespaceTag(cacheId), ...(tables ? tableTags(tables) : [ANY_WRITE])];
}

export function writeTags(cacheId: string | undefined, tables: readonly string[] | undefined): string[] {
  return [
    ANY_WRITE,
    ...(cacheId === undefined ? [] : [namespaceTag(cacheId)]),
    ...(tables ? tableTags(tables) : [EVERYTHING]),
  ];
}
