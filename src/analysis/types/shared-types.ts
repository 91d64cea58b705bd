import type { ResultMap } from '../../mapper/model';
import { ensure } from '../../support/kinds';
import { simpleName, type TypeRegistry } from '../../values/registry';
import { alternativesOf, pascalCase, quote } from './type-text';

/** The row type of one statement, or the type of the objects that are joined into it, which have no name. */
export interface RowType {
  readonly name: string | undefined;
  readonly type: string;
  readonly map: ResultMap;
  /** The statement has a `resultMap`, and not just a `resultType`. */
  readonly hasOwnMap: boolean;
}

export interface SharedTypes {
  /** Such as `Ticket`, each with its type. */
  readonly declarations: ReadonlyMap<string, string>;
  /** What each row type can be written as, by its name. Those that share nothing are not listed. */
  readonly spellings: ReadonlyMap<string, string>;
}

/**
 * Gives each result type one named type: the fullest row that a statement gives for it. A statement whose rows are the
 * same or a part of that is written in its terms. One whose rows differ, as after an outer join, keeps its own.
 */
export function shareTypes(
  rows: readonly RowType[],
  registry: TypeRegistry,
  claim: (name: string) => string,
): SharedTypes {
  const declarations = new Map<string, string>();
  const spellings = new Map<string, string>();
  const share = (name: string, group: readonly RowType[]): RowType[] => {
    const { type } = fullest(group);
    const own = claim(name);
    declarations.set(own, type);
    return group.filter((row) => {
      const spelling = spellingOf(row.type, own, type);
      if (spelling && row.name) spellings.set(row.name, spelling);
      return !spelling;
    });
  };
  const isObject = ({ map, type }: RowType): boolean =>
    type !== 'unknown' && ['plain', 'class'].includes(registry.resultKind(map.type).kind);
  const mapName = ({ map }: RowType): string => pascalCase(simpleName(map.id));
  const typeName = (row: RowType): string => {
    if (row.map.type !== undefined) return pascalCase(simpleName(row.map.type));
    return row.hasOwnMap ? mapName(row) : '';
  };

  for (const [name, all] of groupBy(rows.filter(isObject), typeName)) {
    if (name === '') continue;
    // Joined objects only name a type that no statement gives by itself.
    const group = all.some((row) => row.name) ? all.filter((row) => row.name) : all;
    const others = share(name, group).filter(({ hasOwnMap, map }) => hasOwnMap && map !== fullest(group).map);
    // Another result map of the same type, such as one with its children, is a type of its own.
    for (const [, ofMap] of groupBy(others, ({ map }) => map.id)) {
      const own = mapName(ofMap[0]).replace(/(Result)?(Map)?$/, '');
      const suffix = own.startsWith(name) ? own.slice(name.length) : own;
      share(name + (suffix || 'Result'), ofMap);
    }
  }
  return { declarations, spellings };
}

function groupBy(rows: readonly RowType[], keyOf: (row: RowType) => string): Map<string, RowType[]> {
  const groups = new Map<string, RowType[]>();
  for (const row of rows) ensure(groups, keyOf(row), () => []).push(row);
  return groups;
}

/** The row that most others are a part of, and of those the one with the most properties. */
function fullest(group: readonly RowType[]): RowType {
  const reach = ({ type }: RowType): number => group.filter((other) => spellingOf(other.type, 'T', type)).length;
  const size = ({ type }: RowType): number => membersOf(type)?.size ?? 0;
  const distinct = [...new Map(group.toReversed().map((row) => [row.type, row])).values()].reverse();
  return distinct.toSorted((a, b) => reach(b) - reach(a) || size(b) - size(a))[0];
}

function spellingOf(type: string, sharedName: string, shared: string): string | undefined {
  if (type === shared) return sharedName;
  const [own, all] = [membersOf(type), membersOf(shared)];
  if (!own || !all || [...own].some(([name, text]) => all.get(name) !== text)) return undefined;
  if (own.size === all.size) return sharedName;
  // A type that is mapped over one that points back at it would be circular.
  if (/Row\w*(\[\]| \||;|>)/.test(shared)) return undefined;
  return `Pick<${sharedName}, ${[...own.keys()].map((name) => (name.startsWith("'") ? name : quote(name))).join(' | ')}>`;
}

/** The text of each property of a type that `objectOf` wrote, by its name as written. */
function membersOf(type: string): Map<string, string> | undefined {
  if (!type.startsWith('{\n') || alternativesOf(type).length > 1) return undefined;
  const members = type
    .slice(1, -2)
    .split(/\n {2}(?=[^ }])/)
    .slice(1);
  return new Map(members.map((text) => [/^('(?:[^'\\]|\\.)*'|[\w$]+)/.exec(text)?.[0] ?? text, text]));
}
