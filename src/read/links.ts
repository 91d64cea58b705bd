import type { Link } from '../hydrate/plan';
import type { Mapping, NestedSelect, ResultMap, Statement } from '../mapper/model';
import { MapperError } from '../support/errors';
import { isPlainObject } from '../support/kinds';
import { Lone } from '../template/scope';

// A link is a property that a nested select or a later result set fills.

interface Reach {
  readonly needsLoader: boolean;
  readonly hasConstructorLinks: boolean;
}

const reaches = new WeakMap<Statement, Reach>();

/** Whether its objects take anything from somewhere else than the rows of its first result set. */
export function needsLoader(statement: Statement): boolean {
  return reachOf(statement).needsLoader;
}

export function hasConstructorLinks(statement: Statement): boolean {
  return reachOf(statement).hasConstructorLinks;
}

function reachOf(statement: Statement): Reach {
  return reaches.get(statement) ?? workOutReach(statement);
}

function workOutReach(statement: Statement): Reach {
  const maps = reachableMaps(statement);
  const hasConstructorLinks = maps.some(({ args }) => args.some(isLink));
  const hasPropertyLinks = maps.some(({ mappings }) => mappings.some(isLink));
  const needsLoader = hasConstructorLinks || hasPropertyLinks || statement.resultMaps.length > 1;
  const reach = { needsLoader, hasConstructorLinks };
  reaches.set(statement, reach);
  return reach;
}

function reachableMaps(statement: Statement): ResultMap[] {
  const maps = new Set(statement.resultMaps);
  // A Set's iterator also visits what is added on the way.
  for (const { args, mappings, discriminator } of maps) {
    for (const { nested } of [...args, ...mappings]) if (nested) maps.add(nested);
    for (const variant of discriminator?.cases.values() ?? []) maps.add(variant);
  }
  return [...maps];
}

function isLink({ select, resultSet }: Mapping): boolean {
  return select !== undefined || resultSet !== undefined;
}

export function selectOf({ mapping }: Link): NestedSelect {
  return mapping.select as NestedSelect;
}

/** The parameter of a link's select, from the values of its key columns. */
export function linkParameter(link: Link, values: readonly unknown[]): unknown {
  const { keys } = selectOf(link);
  if (keys[0].name !== undefined) return Object.fromEntries(keys.map(({ name }, at) => [name, values[at]]));
  // An array or JSON from one column is one value, and answers to any name.
  const isStructured = Array.isArray(values[0]) || isPlainObject(values[0]);
  return isStructured && !selectOf(link).batch ? new Lone(values[0]) : values[0];
}

/** What a link's property is set to: a list for a collection, and one object or null for an association. */
export function linkValue({ mapping }: Link, objects: readonly unknown[] = []): unknown {
  if (mapping.many) return [...objects];
  if (objects.length <= 1) return objects[0] ?? null;
  const source = mapping.select?.statementId ?? `the result set "${mapping.resultSet}"`;
  throw new MapperError(
    'TOO_MANY_RESULTS',
    `The association "${mapping.property}" takes one object, but ${source} gave ${objects.length}.`,
    mapping.at,
  );
}
