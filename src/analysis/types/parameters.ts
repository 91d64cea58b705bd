import { type Expression, operandsOf } from '../../expression/ast';
import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { ensure } from '../../support/kinds';
import { type LoopNode, type Slot, type SqlNode, visit } from '../../template/nodes';
import {
  type Aliases,
  collectionOf,
  formulasOf,
  isSizeMember,
  ITEM,
  type Path,
  pathsIn,
  resolvePath,
  walk,
  writtenPath,
} from '../mappers/paths';
import type { Meeting } from '../mappers/sources';
import { acceptedType, arrayOf, intersection, type Member, objectOf, quote, scalarType, union } from './type-text';

/** What is known of one place in the parameter. */
class Usage {
  readonly children = new Map<string, Usage>();
  readonly types: string[] = [];
  /** From the literals that tests compare it with. They count when no column says more. */
  readonly hints: string[] = [];
  required = false;
  nullable = false;
  tested = false;
  /** The statement sets it. */
  generated = false;
  container: 'map' | 'list' | 'inList' | undefined;

  at(path: Path): Usage {
    return path.reduce((usage: Usage, name) => ensure(usage.children, name, () => new Usage()), this);
  }

  get isLeaf(): boolean {
    return !this.container && this.members().length === 0 && !this.children.has(ITEM);
  }

  members(): Member[] {
    // `ids.size` in a test asks about the list, and is no property.
    const real = [...this.children].filter(
      ([name, child]) => name !== ITEM && !(isSizeMember(name) && child.types.length === 0),
    );
    return real.map(([name, child]) => {
      const optional = !child.required || child.generated;
      return {
        name,
        optional,
        type: union(child.type(), (child.nullable || child.tested || !child.required) && 'null'),
      };
    });
  }

  type(): string {
    const item = this.children.get(ITEM);
    const itemType = item ? union(item.type(), (item.nullable || item.tested) && 'null') : 'unknown';
    if (this.container === 'map') return `Readonly<Record<string, ${itemType}>> | ReadonlyMap<string, ${itemType}>`;
    if (this.container || item)
      return union(
        `readonly ${arrayOf(itemType)}`,
        this.container === 'inList' && `ReadonlySet<${itemType}>`,
        ...this.types,
      );
    if (!this.isLeaf) return objectOf(this.members());
    return this.types.some((type) => type !== 'unknown')
      ? intersection(this.types)
      : this.types.length > 0 && this.hints.length === 0
        ? 'unknown'
        : union(...this.hints);
  }
}

export interface ParameterTypes {
  /** For a call by id. */
  readonly whole: string;
  readonly optional: boolean;
  /** The arguments of a mapper method that takes several, or has `params`. */
  readonly positional: readonly Member[] | undefined;
}

export function parameterTypes(
  statement: Statement,
  meetings: ReadonlyMap<Slot, readonly Meeting[]>,
  keyType: string,
  catalog: Catalog,
): ParameterTypes {
  const root = new Usage();
  for (const { template } of statement.selectKey ? [statement, statement.selectKey.statement] : [statement])
    gather(root, template.nodes, meetings, catalog);
  const rows = rowsUsage(root, statement);
  for (const property of (statement.generatedKeys ?? statement.selectKey)?.properties ?? []) {
    const path = property.split('.');
    const key = rows && !statement.selectKey ? rows.at(path.slice(-1)) : root.at(path);
    key.generated = true;
    if (key.types.length === 0) key.types.push(keyType);
  }

  const members = root.members();
  const names = statement.params ?? positionalNames(members.map(({ name }) => name));
  const positional = names?.map((name, at) => {
    const member = members.find((each) => [name, `param${at + 1}`, `arg${at}`, String(at)].includes(each.name));
    return {
      name: /^[A-Za-z_$][\w$]*$/.test(name) ? name : `arg${at}`,
      type: member ? union(member.type, member.optional && 'undefined') : names.length === 1 ? root.type() : 'unknown',
    };
  });
  if (members.length === 0)
    return {
      whole:
        root.children.size > 0 || root.container
          ? root.type()
          : root.tested || root.types.length > 0
            ? 'unknown'
            : 'null',
      optional: root.children.size === 0,
      positional,
    };
  const optional = members.every((member) => member.optional);
  const [only] = members;
  const lone = members.length === 1 ? root.at([only.name]) : undefined;
  // A lone scalar answers to any name, and a lone list to these three.
  const bare =
    lone &&
    !lone.generated &&
    (lone.isLeaf || (lone.container !== 'map' && /^(list|collection|array)$/.test(only.name)))
      ? only.type
      : undefined;
  const object = objectOf(members);
  return {
    whole:
      bare === 'unknown'
        ? `${object} | string | number | bigint | boolean | Date | null`
        : union(bare, object, optional && 'null'),
    optional,
    positional,
  };
}

function positionalNames(names: readonly string[]): string[] | undefined {
  const positions = names
    .map((name) => /^(?:(param)|arg)?(\d+)$/.exec(name))
    .map((match) => (match ? Number(match[2]) - (match[1] ? 1 : 0) : -1));
  const count = Math.max(...positions) + 1;
  return count > 1 && count < 100 && !positions.includes(-1)
    ? Array.from({ length: count }, (_, at) => `param${at + 1}`)
    : undefined;
}

/** The items that are inserted as rows, when they are objects. */
function rowsUsage(root: Usage, { template }: Statement): Usage | undefined {
  let found: Usage | undefined;
  walk(template.nodes, (node, { aliases }) => {
    const path = node.kind === 'loop' && node.makesRows ? collectionOf(node, aliases).path : undefined;
    if (path && !root.at([...path, ITEM]).isLeaf) found ??= root.at([...path, ITEM]);
  });
  return found;
}

function gather(
  root: Usage,
  nodes: readonly SqlNode[],
  meetings: ReadonlyMap<Slot, readonly Meeting[]>,
  { registry, settings }: Catalog,
): void {
  /** How many branches were around the loop of each list: its items' properties are required relative to that. */
  const loopDepths = new Map<Usage, number>();
  const use = (path: Path, depth: number): Usage => {
    let [usage, base] = [root, 0];
    for (const name of path) {
      if (name === ITEM) base = loopDepths.get(usage) ?? base;
      usage = usage.at([name]);
      usage.required ||= depth === base;
    }
    return usage;
  };
  const slotType = (slot: Slot): string => {
    const conversion = registry.conversionOf(slot);
    if (conversion && conversion !== 'object')
      return typeof conversion === 'string'
        ? union(scalarType(conversion, settings.bigint), conversion === 'decimal' && 'number')
        : 'unknown';
    return intersection((meetings.get(slot) ?? []).map(({ column }) => acceptedType(column, settings.bigint)));
  };

  walk(nodes, (node, { aliases, guards }) => {
    const depth = guards.length;
    if (node.kind === 'value') {
      const path = resolvePath(
        node.slot.path.map(({ name, indexed }) => (indexed && /^\d+$/.test(name) ? ITEM : name)),
        aliases,
      );
      if (!path) return;
      const usage = use(path, depth);
      const isList = node.listOpener !== undefined && !path.includes(ITEM);
      if (isList) usage.container = 'inList';
      (isList ? usage.at([ITEM]) : usage).types.push(slotType(node.slot));
      usage.generated ||= node.slot.mode === 'OUT';
      usage.nullable ||=
        meetings.get(node.slot)?.some(({ stored, column }) => stored && (column.nullable || column.serial)) ?? false;
    } else if (node.kind === 'computed') {
      const path = resolvePath([String(node.parts[0]).split(/[.[]/)[0].trim()], aliases);
      if (path?.[0]) use(path, depth);
    }
    for (const { expression } of formulasOf(node)) {
      const { path, view } =
        node.kind === 'loop' ? collectionOf(node, aliases) : { path: resolved(expression, aliases), view: undefined };
      if (node.kind === 'loop' && path) {
        const usage = use(path, (node.nullable ?? settings.nullableOnForEach) ? -1 : depth);
        usage.container = view || usesKeys(node) ? 'map' : 'list';
        loopDepths.set(usage, depth);
      } else if (node.kind === 'substitution' && path) {
        use(path, node.allow || node.identifier ? depth : -1).types.push(
          node.allow ? union(...node.allow.map(allowedType)) : node.identifier ? 'string' : 'string | number',
        );
      } else
        for (const read of pathsIn(expression, aliases))
          use(read, node.kind === 'choice' ? -1 : depth).tested ||= node.kind === 'choice';
      noteLiterals(root, expression, aliases);
    }
  });
}

const allowedType = (value: string): string => union(quote(value), /^\d+$/.test(value) && value);

function resolved(expression: Expression, aliases: Aliases): Path | undefined {
  const written = writtenPath(expression);
  return written && resolvePath(written, aliases);
}

/** `${key} = #{value}`: the index is a name, so the collection is a map. */
function usesKeys({ index, body }: LoopNode): boolean {
  let found = false;
  visit(body, (node) => {
    const position = body.indexOf(node);
    const startsWord = position !== -1 && !/\w$/.test(String(body[position - 1] ?? ''));
    found ||=
      typeof node !== 'string' &&
      node.kind === 'substitution' &&
      node.formula.text === index &&
      (startsWord || node.identifier || !!node.allow);
  });
  return found;
}

function noteLiterals(root: Usage, node: Expression, aliases: Aliases): void {
  if (
    node.kind === 'binary' &&
    /^[=!<>]=?$/.test(node.operator) &&
    node.right.kind === 'literal' &&
    node.right.value !== null &&
    node.right.value !== ''
  ) {
    const path = resolved(node.left, aliases);
    if (path) root.at(path).hints.push(typeof node.right.value);
  }
  for (const operand of operandsOf(node)) noteLiterals(root, operand, aliases);
}
