import type { Expression } from '../expression/ast';
import type { MapperError } from '../support/errors';
import type { Place } from '../support/place';

/** What `#{…}` says after its property. */
export interface ParameterOptions {
  readonly javaType?: string;
  readonly jdbcType?: string;
  readonly typeHandler?: string;
  readonly mode?: 'IN' | 'OUT' | 'INOUT';
  readonly numericScale?: string;
  readonly resultMap?: string;
  readonly jdbcTypeName?: string;
}

/** One step of `a.b[0]`. */
export interface PathStep {
  readonly name: string;
  readonly indexed: boolean;
}

/** A bound value: where it comes from and how it is sent. */
export interface Slot extends ParameterOptions {
  readonly property: string;
  readonly path: readonly PathStep[];
  readonly at: Place;
}

/** An expression with its source, for messages. */
export interface Formula {
  readonly text: string;
  readonly expression: Expression;
  readonly at: () => Place;
  /** Why it could not be parsed. The expression is then a stand-in. */
  readonly fault?: MapperError;
}

export interface ValueNode {
  readonly kind: 'value';
  readonly slot: Slot;
  /** The `in (` or `not in (` before it, when it is alone in those brackets and a list may expand there. */
  readonly listOpener?: string;
}

export interface SubstitutionNode {
  readonly kind: 'substitution';
  readonly formula: Formula;
  readonly identifier: boolean;
  readonly allow: readonly string[] | undefined;
  /** It stands in a string literal or a comment. */
  readonly enclosed: boolean;
}

/** `#{ids[${i}]}`: a placeholder that is only complete at the call. */
export interface ComputedValueNode {
  readonly kind: 'computed';
  readonly parts: readonly (string | SubstitutionNode)[];
  readonly at: Place;
}

export interface Branch {
  readonly test: Formula | undefined;
  readonly body: readonly SqlNode[];
  readonly at: Place;
}

/** `<if>` and `<choose>`: the first branch whose test holds, or that has none. */
export interface ChoiceNode {
  readonly kind: 'choice';
  readonly branches: readonly Branch[];
}

/** `<trim>`, `<where>` and `<set>`. */
export interface TrimNode {
  readonly kind: 'trim';
  readonly prefix: readonly SqlNode[];
  readonly suffix: readonly SqlNode[];
  readonly prefixOverrides: readonly string[];
  readonly suffixOverrides: readonly string[];
  readonly isWhere: boolean;
  readonly body: readonly SqlNode[];
  readonly at: Place;
}

export interface LoopNode {
  readonly kind: 'loop';
  readonly collection: Formula;
  readonly item: string | undefined;
  readonly index: string | undefined;
  readonly nullable: boolean | undefined;
  readonly open: readonly SqlNode[];
  readonly separator: readonly SqlNode[];
  readonly close: readonly SqlNode[];
  readonly body: readonly SqlNode[];
  /** It follows VALUES, so each item is an inserted row. */
  readonly makesRows: boolean;
  readonly at: Place;
}

export interface BindNode {
  readonly kind: 'bind';
  readonly name: string;
  readonly value: Formula;
}

/** Dynamic SQL as plain data, with every fragment and variable put in. A string is SQL text. */
export type SqlNode =
  string | ValueNode | ComputedValueNode | SubstitutionNode | ChoiceNode | TrimNode | LoopNode | BindNode;

// While SQL is being put together, control characters, which XML cannot hold, mark what is not plain code.
export const VALUE_MARK = '\0';
export const COMMENT_START = '\x01';
export const COMMENT_END = '\x02';
/** Between text and CDATA: a space in code, and nothing in a literal. */
export const SEAM = '\x03';

/** Starts the mark of a gap. Seams are gone by the time that gaps are written, so the two can share a character. */
export const GAP_START = SEAM;

export function childrenOf(node: SqlNode): readonly SqlNode[] {
  if (typeof node === 'string') return [];
  if (node.kind === 'choice')
    return node.branches.length === 1 ? node.branches[0].body : node.branches.flatMap((branch) => branch.body);
  if (node.kind === 'trim') return [...node.prefix, ...node.body, ...node.suffix];
  if (node.kind === 'loop') return [...node.open, ...node.separator, ...node.body, ...node.close];
  return node.kind === 'computed' ? node.parts : [];
}

export function visit(nodes: readonly SqlNode[], visitor: (node: SqlNode) => void): void {
  for (const node of nodes) {
    visitor(node);
    if (typeof node !== 'string' && node.kind !== 'value') visit(childrenOf(node), visitor);
  }
}
