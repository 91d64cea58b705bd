import { describePlace, type Place } from '../support/place';
import type { Template } from '../template/template';
import type { Properties } from '../values/declared-types';
import type { TypeHints } from '../values/registry';
import type { RETURNS, STATEMENT_KINDS } from './grammar';

export type StatementKind = (typeof STATEMENT_KINDS)[number];
export type Returns = (typeof RETURNS)[number];

/** Whether a method's last argument says which part of the result it is to give. */
export function takesRequest(returns: string | undefined): returns is 'page' | 'slice' {
  return returns === 'page' || returns === 'slice';
}

/** A `<select>` that fills a property. */
export interface NestedSelect {
  readonly statementId: string;
  /** `{name=column, …}`, or one column with no name. */
  readonly keys: readonly { readonly name: string | undefined; readonly column: string }[];
  readonly lazy: boolean;
  readonly batch: boolean;
}

/** Any child of a result map that gives a property or a constructor argument. */
export interface Mapping extends TypeHints {
  readonly property: string | undefined;
  readonly column: string | undefined;
  readonly isId: boolean;
  readonly many: boolean;
  readonly nested: ResultMap | undefined;
  readonly select: NestedSelect | undefined;
  readonly columnPrefix: string | undefined;
  readonly notNullColumns: readonly string[];
  /** The name of the later result set that holds its rows. */
  readonly resultSet: string | undefined;
  readonly foreignColumns: readonly string[];
  readonly at: Place;
}

export interface Discriminator extends TypeHints {
  readonly column: string;
  readonly cases: ReadonlyMap<string, ResultMap>;
  readonly at: Place;
}

export interface ResultMap {
  readonly id: string;
  readonly type: string | undefined;
  readonly autoMapping: boolean | undefined;
  /** Within one call, rows with the same key under maps of the same identity are one object. */
  readonly identity?: string;
  readonly args: readonly Mapping[];
  readonly mappings: readonly Mapping[];
  readonly discriminator: Discriminator | undefined;
  readonly at: Place;
}

/** A namespace's `<cache>`. */
export interface CacheSpec {
  readonly id: string;
  /** A Java class that the factory's store has to stand in for. */
  readonly foreignType: string | undefined;
  readonly eviction: 'LRU' | 'FIFO';
  readonly size: number;
  readonly flushIntervalMs: number | undefined;
  readonly readOnly: boolean;
  readonly blocking: boolean;
  readonly at: Place;
}

export interface KeySpec {
  readonly properties: readonly string[];
  readonly columns: readonly string[];
}

export interface SelectKey extends KeySpec {
  readonly statement: Statement;
  readonly before: boolean;
}

export interface Statement {
  readonly id: string;
  readonly namespace: string;
  readonly kind: StatementKind;
  readonly template: Template;
  readonly statementType: 'STATEMENT' | 'PREPARED' | 'CALLABLE';
  /** One for each result set that is returned. */
  readonly resultMaps: readonly ResultMap[];
  readonly resultSets: readonly string[];
  readonly resultOrdered: boolean;
  readonly returns: Returns | undefined;
  readonly mapKey: string | undefined;
  readonly params: readonly string[] | undefined;
  /** What the statement takes, where `parameterTypes` or a declared `parameterType` tells it. */
  readonly parameterTypes?: Properties;
  readonly generatedKeys: KeySpec | undefined;
  readonly selectKey: SelectKey | undefined;
  readonly timeoutMs: number | undefined;
  readonly fetchSize: number;
  readonly cache: CacheSpec | undefined;
  readonly useCache: boolean | undefined;
  readonly flushCache: boolean | undefined;
  readonly affectData: boolean | undefined;
  /** Tables that it touches and its SQL does not show. */
  readonly tables: readonly string[] | undefined;
  readonly at: Place;
}

/** Its id and place, for messages. */
export function describeStatement({ id, at }: Statement): string {
  return `${id} (${describePlace(at)})`;
}

/** Whether its own rows join to others, as opposed to being filled by a select or a later result set. */
export function isJoined(mapping: Mapping): mapping is Mapping & { nested: ResultMap } {
  return mapping.nested !== undefined && mapping.resultSet === undefined;
}

/** The map and every map that its discriminators can choose. */
export function variantsOf(map: ResultMap, found = new Set<ResultMap>()): Set<ResultMap> {
  found.add(map);
  for (const variant of map.discriminator?.cases.values() ?? []) if (!found.has(variant)) variantsOf(variant, found);
  return found;
}

export function hasJoins(map: ResultMap): boolean {
  return [...variantsOf(map)].some(({ args, mappings }) => args.some(isJoined) || mappings.some(isJoined));
}
