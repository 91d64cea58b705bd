import { type Expression, operandsOf } from '../../expression/ast';
import { type Formula, type LoopNode, type SqlNode, childrenOf } from '../../template/nodes';

/** A step of a path that stands for any item of a list. */
export const ITEM = '[]';

/** A place in the parameter, from its root. */
export type Path = readonly string[];

/** What the names that a mapper binds stand for: a place in the parameter, or `null` for a value of its own. */
export type Aliases = ReadonlyMap<string, Path | null>;

const SIZE_MEMBERS = /^(size|length|empty|isEmpty)$/;
const VIEWS = /^(entrySet|keySet|keys|values)$/;

export function resolvePath([name, ...rest]: Path, aliases: Aliases): Path | undefined {
  const alias = name === '_parameter' ? [] : name === '_databaseId' ? null : aliases.get(name);
  return alias === null ? undefined : [...(alias ?? [name]), ...rest];
}

/** The names of `a.b[0].c`, as written. */
export function writtenPath(node: Expression): Path | undefined {
  if (node.kind === 'name') return [node.name];
  if (node.kind !== 'property' && node.kind !== 'index') return undefined;
  const base = writtenPath(node.target);
  if (node.kind === 'property') return base && [...base, node.name];
  return (
    base && [...base, node.index.kind === 'literal' && typeof node.index.value === 'string' ? node.index.value : ITEM]
  );
}

/** Every place in the parameter that an expression reads. */
export function pathsIn(node: Expression, aliases: Aliases): Path[] {
  const written = writtenPath(node);
  if (!written) return operandsOf(node).flatMap((operand) => pathsIn(operand, aliases));
  const path = resolvePath(written, aliases);
  return path ? [path] : [];
}

export const isSizeMember = (name: string | undefined): boolean => SIZE_MEMBERS.test(name ?? '');

/** What a loop runs over, and whether that is a map seen through `entrySet()` or the like. */
export function collectionOf(
  { collection: { expression } }: LoopNode,
  aliases: Aliases,
): { path: Path | undefined; view: string | undefined } {
  const view =
    (expression.kind === 'call' || expression.kind === 'property') && VIEWS.test(expression.name)
      ? expression
      : undefined;
  const written = writtenPath(view?.target ?? expression);
  return { path: written && resolvePath(written, aliases), view: view?.name };
}

export interface Surroundings {
  readonly aliases: Aliases;
  /** The tests of the branches around it, outermost first. */
  readonly guards: readonly (Formula | undefined)[];
}

/** Visits every node in order, knowing what each name means there. */
export function walk(
  nodes: readonly SqlNode[],
  visitor: (node: Exclude<SqlNode, string>, around: Surroundings) => void,
): void {
  const bound = new Map<string, Path | null>();
  const binds = (node: SqlNode): void =>
    void (typeof node !== 'string' && node.kind === 'bind' ? names.add(node.name) : childrenOf(node).forEach(binds));
  const names = new Set<string>();
  nodes.forEach(binds);

  function visitAll(children: readonly SqlNode[], loops: Aliases, guards: Surroundings['guards']): void {
    for (const node of children) {
      if (typeof node === 'string') continue;
      // A placeholder is also served by a <bind> below it, and a test is not.
      const early = node.kind === 'value' ? [...names].map((name) => [name, null] as const) : [];
      const aliases = new Map([...early, ...bound, ...loops]);
      visitor(node, { aliases, guards });
      if (node.kind === 'bind') bound.set(node.name, null);
      else if (node.kind === 'choice')
        for (const { body, test } of node.branches) visitAll(body, loops, [...guards, test]);
      else
        visitAll(
          childrenOf(node),
          node.kind === 'loop' ? new Map([...loops, ...loopAliases(node, aliases)]) : loops,
          guards,
        );
    }
  }
  visitAll(nodes, new Map(), []);
}

function loopAliases(loop: LoopNode, aliases: Aliases): [string, Path | null][] {
  const { path, view } = collectionOf(loop, aliases);
  return [
    [loop.item ?? '', path && !view?.startsWith('key') ? [...path, ITEM] : null],
    [loop.index ?? ' ', null],
  ];
}

/** The parameter's names that a statement reads, each once. */
export function rootNames(nodes: readonly SqlNode[]): string[] {
  const paths: (Path | undefined)[] = [];
  walk(nodes, (node, { aliases }) => {
    if (node.kind === 'value')
      paths.push(
        node.slot.mode === 'OUT'
          ? undefined
          : resolvePath(
              node.slot.path.map(({ name }) => name),
              aliases,
            ),
      );
    for (const { expression } of formulasOf(node)) paths.push(...pathsIn(expression, aliases));
  });
  return [...new Set(paths.flatMap((path) => path?.slice(0, 1) ?? []))];
}

export function formulasOf(node: Exclude<SqlNode, string>): Formula[] {
  if (node.kind === 'choice') return node.branches.flatMap(({ test }) => test ?? []);
  if (node.kind === 'substitution') return [node.formula];
  return node.kind === 'bind' ? [node.value] : node.kind === 'loop' ? [node.collection] : [];
}
