import { type Dialect, WORD_CHARACTER } from '../sql/dialect';
import { RegionScanner } from '../sql/regions';
import type { Syntax } from '../sql/syntax';
import { MapperError } from '../support/errors';
import { NOT_A_LIST } from './evaluate';
import {
  extractGaps,
  type Gap,
  GAP_MARKS,
  gapsOf,
  maySubstituteWhere,
  mayWriteWhere,
  opensNarrowingList,
  wrapsNarrowingList,
} from './gaps';
import {
  type Branch,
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
  /** For each slot, the turn of the outermost loop that wrote it, or -1. */
  readonly turns: readonly number[];
  /** Which gathered values are bound, when not all are. */
  readonly picks: readonly number[] | undefined;
  readonly gaps: readonly Gap[];
  /** Substituted text holds a semicolon, which must not start a second statement. */
  readonly foreignSemicolon: boolean;
}

export interface WriteOptions {
  readonly syntax: Syntax;
  /** Asked wherever the text depends on the call. */
  decide(node: DecidingNode): Decision;
  onTurn?(node: LoopNode, turn: number): void;
}

export function writeShape(nodes: readonly SqlNode[], options: WriteOptions): Shape {
  return new ShapeWriter(options).shapeOf(nodes);
}

class ShapeWriter {
  readonly #options: WriteOptions;
  readonly #gathered: { slot: Slot; turn: number }[] = [];
  #outermostTurn = -1;
  #foreignSemicolon = false;

  constructor(options: WriteOptions) {
    this.#options = options;
  }

  shapeOf(nodes: readonly SqlNode[]): Shape {
    const pieces = this.#all(nodes).replaceAll(COMMENT_START, '').replaceAll(COMMENT_END, '').split(VALUE_MARK);
    const { parts, gaps } = extractGaps(pieces.filter((_, index) => index % 2 === 0));
    const picks = pieces.filter((_, index) => index % 2 === 1).map(Number);
    return {
      parts,
      sql: parts.join('?'),
      slots: picks.map((pick) => this.#gathered[pick].slot),
      turns: picks.map((pick) => this.#gathered[pick].turn),
      picks: picks.length === this.#gathered.length ? undefined : picks,
      gaps,
      foreignSemicolon: this.#foreignSemicolon,
    };
  }

  #all(nodes: readonly SqlNode[]): string {
    let text = '';
    nodes.forEach((node, at) => (text += typeof node === 'string' ? node : this.#node(node, nodes[at - 1])));
    return text;
  }

  #node(node: Exclude<SqlNode, string>, previous: SqlNode | undefined): string {
    switch (node.kind) {
      case 'value':
        return node.listOpener === undefined ? this.#mark(node.slot) : this.#list(node, node.listOpener);
      case 'computed':
        return this.#mark(parseSlot(this.#options.decide(node) as string, node.at));
      case 'substitution':
        return this.#substitution(node, previous);
      case 'choice':
        return this.#choice(node);
      case 'trim':
        return this.#trim(node);
      case 'loop':
        return this.#loop(node);
      case 'bind':
        return '';
    }
  }

  #mark(slot: Slot): string {
    return `${VALUE_MARK}${this.#gathered.push({ slot, turn: this.#outermostTurn }) - 1}${VALUE_MARK}`;
  }

  #list(node: ValueNode, opener: string): string {
    const count = this.#options.decide(node) as number;
    if (count === 0) return emptyList(opener, this.#options.syntax.dialect);
    const marks = Array.from({ length: count === NOT_A_LIST ? 1 : count }, () => this.#mark(node.slot));
    return `${opener}${marks.join(', ')})`;
  }

  #substitution(node: SubstitutionNode, previous: SqlNode | undefined): string {
    const text = this.#options.decide(node) as string;
    this.#foreignSemicolon ||= text.includes(';');
    if (!node.enclosed && !node.identifier) checkHasNoPlaceholder(text, node, this.#options.syntax);
    // In `orders${suffix}`, nothing is missing.
    const continuesWord = typeof previous === 'string' && WORD_CHARACTER.test(previous.slice(-1));
    if (text.trim() !== '' || continuesWord || node.enclosed) return text;
    return text + (maySubstituteWhere(node) ? GAP_MARKS.where : GAP_MARKS.other);
  }

  #choice(node: ChoiceNode): string {
    const taken = node.branches[this.#options.decide(node) as number] as Branch | undefined;
    const text = this.#all(taken?.body ?? []);
    if (node.branches.some((branch) => branch !== taken && mayWriteWhere(branch, this.#options.syntax))) {
      // That WHERE could have stood before what was written in its place, or after it.
      return taken ? GAP_MARKS.where + text + GAP_MARKS.where : GAP_MARKS.where;
    }
    return taken?.test ? text : text + GAP_MARKS.other;
  }

  #trim(node: TrimNode): string {
    const prefix = this.#all(node.prefix);
    const body = this.#all(node.body);
    const suffix = this.#all(node.suffix);
    if (!isBlank(body)) return prefix + stripOverrides(body, node.prefixOverrides, node.suffixOverrides) + suffix;
    if (node.isWhere) return body + GAP_MARKS.where;
    return wrapsNarrowingList(node) ? body + GAP_MARKS.list : body;
  }

  #loop(node: LoopNode): string {
    const count = this.#options.decide(node) as number;
    if (count === 0) return this.#emptyLoop(node);
    const isOutermost = this.#outermostTurn === -1;
    let text = this.#all(node.open);
    let isFirst = true;
    for (let turn = 0; turn < count; turn++) {
      if (isOutermost) this.#outermostTurn = turn;
      this.#options.onTurn?.(node, turn);
      const separator = this.#all(node.separator);
      const body = this.#all(node.body);
      if (isBlank(body)) {
        text += gapsOf(body);
        continue;
      }
      text += isFirst ? body : (separator || ' ') + body;
      isFirst = false;
    }
    if (isOutermost) this.#outermostTurn = -1;
    return text + this.#all(node.close);
  }

  #emptyLoop(node: LoopNode): string {
    if (mayWriteWhere(node, this.#options.syntax)) return GAP_MARKS.where;
    return opensNarrowingList(node.open) ? GAP_MARKS.list : GAP_MARKS.other;
  }
}

const PLACEHOLDER_START = /#(\{|<[\w.]+>)/;

/** MyBatis would bind it, which lets text from outside choose what is read. MySQL would take it for a comment. */
function checkHasNoPlaceholder(text: string, { formula }: SubstitutionNode, syntax: Syntax): void {
  if (!PLACEHOLDER_START.test(text)) return;
  new RegionScanner(syntax).feed(text, (kind, stretch) => {
    const at = stretch.search(PLACEHOLDER_START);
    if (at === -1 || (kind !== 'code' && at > 0)) return;
    const reason = `The text of \${${formula.text}} holds a #{…}, which is not bound there. Write the placeholder in the mapper itself.`;
    throw new MapperError('INVALID_PARAMETER', reason, formula.at());
  });
}

function isBlank(text: string): boolean {
  return startOfCode(text) === text.length;
}

/** `in ()` is not SQL everywhere, and `not in (null)` would match nothing. */
function emptyList(opener: string, dialect: Dialect): string {
  if (dialect === 'postgresql') return /^not/i.test(opener) ? " <> all('{}')" : " = any('{}')";
  return `${opener}${dialect === 'sqlite' ? '' : 'select null from dual where 1 = 0'})`;
}
