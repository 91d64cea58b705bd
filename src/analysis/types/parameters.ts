import type { Statement } from '../../mapper/model';
import { collectionOf, ITEM, walk } from '../mappers/paths';
import { type Member, objectOf, union } from './type-text';
import type { Usage } from './usage';

export interface ParameterTypes {
  /** For a call by id. */
  readonly whole: string;
  readonly optional: boolean;
  /** The arguments of a mapper method that takes several, or has `params`. */
  readonly positional: readonly Member[] | undefined;
}

const POSITION = /^(?:(param)|arg)?(\d+)$/;
const ANY_SCALAR = 'string | number | bigint | boolean | Date | null';

/** Marks the properties that an insert's keys go into, and gives them. */
export function addKeys(root: Usage, statement: Statement): Usage[] {
  const rows = rowsUsage(root, statement);
  return ((statement.generatedKeys ?? statement.selectKey)?.properties ?? []).map((property) => {
    const path = property.split('.');
    const key = rows && !statement.selectKey ? rows.at(path.slice(-1)) : root.at(path);
    key.generated = true;
    return key;
  });
}

/** Unless its property has a declared type, a key is set as the database gives it, whatever type it is used with. */
export function typeKey(key: Usage, statement: Statement, keyType: string): void {
  if (key.types.length === 0) key.types.push(keyType);
  else if (statement.generatedKeys && !key.isDeclared && keyType !== 'unknown' && key.columnOverrides.length === 0)
    key.types.splice(0, Infinity, union(key.derivedType(), keyType));
}

export function parameterTypes(root: Usage, statement: Statement): ParameterTypes {
  const members = root.members();
  const names = statement.params ?? positionalNames(members.map(({ name }) => name));
  const positional = names?.map((name, at): Member => {
    const member = members.find((each) => [name, `param${at + 1}`, `arg${at}`, String(at)].includes(each.name));
    const unnamed = names.length === 1 ? root.type() : 'unknown';
    return {
      name: /^[A-Za-z_$][\w$]*$/.test(name) ? name : `arg${at}`,
      type: member ? union(member.type, member.optional && 'undefined') : unnamed,
    };
  });
  if (members.length === 0) return { whole: typeOfWhole(root), optional: root.children.size === 0, positional };

  const optional = members.every((member) => member.optional);
  const bare = members.length === 1 && answersAlone(members[0].name, root) ? members[0].type : undefined;
  const object = objectOf(members);
  const whole = bare === 'unknown' ? `${object} | ${ANY_SCALAR}` : union(bare, object, optional && 'null');
  return { whole, optional, positional };
}

/** A parameter that is only read as `_parameter`, if at all. */
function typeOfWhole(root: Usage): string {
  if (root.children.size > 0 || root.container) return root.type();
  if (root.types.length > 0) return union(root.type(), 'null');
  return root.tested ? 'unknown' : 'null';
}

/** A lone scalar answers to any name, and a lone list to these three. */
function answersAlone(name: string, root: Usage): boolean {
  const usage = root.at([name]);
  if (usage.generated) return false;
  // An array or an object in its place would be taken for the parameter itself.
  const isScalar = usage.isLeaf && !usage.derivedType().startsWith('readonly') && !isOwnObject(usage);
  return isScalar || (usage.container !== 'map' && /^(list|collection|array)$/.test(name));
}

/** The user's type for what is not known to be a scalar, such as JSON. */
function isOwnObject(usage: Usage): boolean {
  return usage.derivedType() === 'unknown' && usage.type() !== 'unknown';
}

function positionalNames(names: readonly string[]): string[] | undefined {
  const positions = names
    .map((name) => POSITION.exec(name))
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
