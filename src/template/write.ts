import type { Dialect } from '../sql/dialect';
import { NOT_A_LIST } from './evaluate';
import {
  type ChoiceNode,
  COMMENT_END,
  COMMENT_START,
  type ComputedValueNode,
  type LoopNode,
  type Slot,
  type SqlNode,
  type SubstitutionNode,
  type TrimNode,
  VALUE_MARK,
  type ValueNode,
} from './nodes';
import type { Decision } from './scope';
import { parseSlot } from './slot';
import { startOfCode, stripOverrides } from './trim';

export type DecidingNode = ChoiceNode | LoopNode | SubstitutionNode | ValueNode | ComputedValueNode;

/** The SQL that one set of decisions gives. */
export interface Shape {
  /** The text around the placeholders. */
  readonly parts: readonly string[];
  /** With `?` for each. */
  readonly sql: string;
  readonly slots: readonly Slot[];
  /** Which gathered values are bound, when not all are. */
  readonly picks: readonly number[] | undefined;
  /** A `<where>` came out empty. */
  readonly emptyWhere: boolean;
  /** Substituted text holds a semicolon, which must not start a second statement. */
  readonly foreignSemicolon: boolean;
}

/** `in ()` is not SQL everywhere, and `not in (null)` would match nothing. */
function emptyList(opener: string, dialect: Dialect): string {
  if (dialect === 'postgresql') return /^not/i.test(opener) ? " <> all('{}')" : " = any('{}')";
  return `${opener}${dialect === 'sqlite' ? '' : 'select null from dual where 1 = 0'})`;
}

/** Writes SQL from nodes, asking `decide` wherever the text depends on the call. */
export function writeShape(
  nodes: readonly SqlNode[],
  dialect: Dialect,
  decide: (node: DecidingNode) => Decision,
  onTurn?: (node: LoopNode, turn: number) => void,
): Shape {
  const gathered: Slot[] = [];
  let emptyWhere = false;
  let foreignSemicolon = false;

  const mark = (slot: Slot): string => `${VALUE_MARK}${gathered.push(slot) - 1}${VALUE_MARK}`;
  const isBlank = (text: string): boolean => startOfCode(text) === text.length;

  function writeAll(children: readonly SqlNode[]): string {
    let text = '';
    for (const child of children) text += typeof child === 'string' ? child : write(child);
    return text;
  }

  function write(node: Exclude<SqlNode, string>): string {
    switch (node.kind) {
      case 'value':
        return node.listOpener === undefined ? mark(node.slot) : writeList(node, node.listOpener);
      case 'computed':
        return mark(parseSlot(decide(node) as string, node.at));
      case 'substitution': {
        const text = decide(node) as string;
        foreignSemicolon ||= text.includes(';');
        return text;
      }
      case 'choice':
        return writeAll(node.branches[decide(node) as number]?.body ?? []);
      case 'trim':
        return writeTrim(node);
      case 'loop':
        return writeLoop(node);
      case 'bind':
        return '';
    }
  }

  function writeList(node: ValueNode, opener: string): string {
    const count = decide(node) as number;
    if (count === 0) return emptyList(opener, dialect);
    return `${opener}${Array.from({ length: count === NOT_A_LIST ? 1 : count }, () => mark(node.slot)).join(', ')})`;
  }

  function writeTrim(node: TrimNode): string {
    const [prefix, body, suffix] = [node.prefix, node.body, node.suffix].map(writeAll);
    if (!isBlank(body)) return prefix + stripOverrides(body, node.prefixOverrides, node.suffixOverrides) + suffix;
    emptyWhere ||= node.isWhere;
    return body;
  }

  function writeLoop(node: LoopNode): string {
    const count = decide(node) as number;
    if (count === 0) return '';
    let text = writeAll(node.open);
    for (let turn = 0, first = true; turn < count; turn++) {
      onTurn?.(node, turn);
      const separator = writeAll(node.separator);
      const body = writeAll(node.body);
      if (isBlank(body)) continue;
      text += (first ? '' : separator || ' ') + body;
      first = false;
    }
    return text + writeAll(node.close);
  }

  const pieces = writeAll(nodes).replaceAll(COMMENT_START, '').replaceAll(COMMENT_END, '').trim().split(VALUE_MARK);
  const parts = pieces.filter((_, index) => index % 2 === 0);
  const picks = pieces.filter((_, index) => index % 2 === 1).map(Number);
  const slots = picks.map((pick) => gathered[pick]);
  return {
    parts,
    sql: parts.join('?'),
    slots,
    picks: picks.length === gathered.length ? undefined : picks,
    emptyWhere,
    foreignSemicolon,
  };
}
