import type { Expression } from '../expression/ast';
import { Entry } from '../expression/members';
import type { Compiler, Step } from './evaluate';
import type { ChoiceNode, LoopNode, SqlNode } from './nodes';

const BUILT_IN = [Array.prototype, Map.prototype, Set.prototype, Date.prototype, Buffer.prototype];
/** A function may be a getter, and a promise a lazy property. */
const IS_PLAIN =
  'value !== undefined && typeof value !== "function" && (typeof value !== "object" || value === null || value.then === undefined)';
const SPECIAL = ['_parameter', '_databaseId'];

/**
 * The steps of a much-used statement as one function, in which each property read has an inline cache of its own. It
 * only knows the plain cases, and calls the compiled steps for all else. Names enter it only as JSON strings.
 */
export function generateSteps(nodes: readonly SqlNode[], compiler: Compiler): Step {
  const helpers: unknown[] = [];
  const helper = (value: unknown): string => `helper${helpers.push(value) - 1}`;

  /** Code that leaves the value in `value`, or `undefined` when only the compiled step can tell. */
  function read([first, ...rest]: readonly string[]): string | undefined {
    const local = compiler.names.localOf(first);
    const names = local === undefined ? [first, ...rest] : rest;
    if (SPECIAL.includes(first) || names.some((name) => BUILT_IN.some((prototype) => name in prototype)))
      return undefined;
    const steps = names
      .map((name) => JSON.stringify(name))
      .map(
        (key) =>
          `value = typeof value === "object" && value !== null && Object.prototype[${key}] === undefined ? value[${key}] : undefined`,
      );
    return `(${[`value = ${local === undefined ? 'root' : `locals[${local}]`}`, ...steps, IS_PLAIN].join(', ')})`;
  }

  function pathOf(node: Expression): string[] | undefined {
    const base = node.kind === 'property' ? pathOf(node.target) : node.kind === 'name' ? [] : undefined;
    return base && 'name' in node ? [...base, node.name] : undefined;
  }

  /** Code that is true when the test certainly holds. Otherwise the compiled test decides. */
  function certain(node: Expression): string {
    if (node.kind === 'and') return `${certain(node.left)} && ${certain(node.right)}`;
    const path =
      node.kind === 'binary' && node.operator === '!=' && node.right.kind === 'literal' ? pathOf(node.left) : undefined;
    const present = path && read(path);
    const other = node.kind === 'binary' && node.right.kind === 'literal' ? node.right.value : undefined;
    return present && other === null
      ? `${present} && value !== null`
      : present && other === ''
        ? `${present} && typeof value === "string" && value !== ""`
        : 'false';
  }

  function choice({ branches }: ChoiceNode): string {
    const cases = branches.map(({ test, body }, index) => {
      const holds = test ? `(${certain(test.expression)}) || ${helper(compiler.test(test))}(scope)` : 'true';
      return `if (${holds}) { decisions.push(${index}); ${all(body)} } else`;
    });
    return `${cases.join(' ')} decisions.push(${branches.length});`;
  }

  function loop(node: LoopNode): string | undefined {
    const path = pathOf(node.collection.expression);
    const present = path && read(path);
    const [item, index] = [node.item ?? '', node.index ?? ' '].map((name) => compiler.names.declare(name));
    return (
      present &&
      `if (${present} && Array.isArray(value) && value.length > 0 && !(value[0] instanceof Entry)) {
      const items = value, outerItem = locals[${item}], outerIndex = locals[${index}];
      decisions.push(items.length);
      ${node.makesRows ? 'scope.rows ??= items;' : ''} ${all(node.open)}
      for (let turn = 0; turn < items.length; turn++) {
        locals[${item}] = items[turn] ?? null;
        locals[${index}] = turn;
        ${all(node.separator)} ${all(node.body)}
      }
      locals[${item}] = outerItem;
      locals[${index}] = outerIndex;
      ${all(node.close)}
    } else`
    );
  }

  function one(node: SqlNode): string {
    if (typeof node === 'string') return '';
    if (node.kind === 'choice') return choice(node);
    if (node.kind === 'trim') return all([...node.prefix, ...node.body, ...node.suffix]);
    const plain =
      node.kind === 'value' &&
      node.listOpener === undefined &&
      !node.slot.mode &&
      compiler.bindsAsRead(node.slot) &&
      !node.slot.path.some(({ indexed }) => indexed);
    const present = plain ? read(node.slot.path.map(({ name }) => name)) : undefined;
    const fast = node.kind === 'loop' ? loop(node) : present && `if (${present}) values.push(value); else`;
    return `${fast ?? ''} ${helper(compiler.step(node))}(scope);`;
  }

  const all = (children: readonly SqlNode[]): string => children.map(one).join('\n');
  const body = all(nodes);
  const source = `"use strict"; const [${helpers.map((_, at) => `helper${at}`).join(', ')}] = helpers;
    return (scope) => {
      const { values, decisions, locals } = scope;
      const root = scope.kind === "object" && scope.named === undefined ? scope.parameter : undefined;
      let value;
      ${body}
    };`;
  return new Function('helpers', 'Entry', source)(helpers, Entry) as Step;
}
