import { type OpenRegion, RegionScanner } from '../sql/regions';
import type { Syntax } from '../sql/syntax';
import { MapperError } from '../support/errors';
import { type Place, placeOfText } from '../support/place';
import { ANGLE_TOKEN_BODY } from '../xml/parse';
import { parseFormula } from './formula';
import { COMMENT_END, COMMENT_START, SEAM, type Slot, type SqlNode, type SubstitutionNode } from './nodes';
import { parseSlot } from './slot';
import { parseGuard } from './substitution';

const TOKEN = new RegExp(String.raw`(\\?)([#$])(?:\{|<(${ANGLE_TOKEN_BODY})>)`, 'gu');
const LIST_OPENER = /(?<![\w$])(?:not\s+)?in\s*\(\s*$/i;
const LIST_CLOSER = /\s*\)/y;

/** Finds the placeholders in a statement's text, following its quotes and comments from one piece to the next. */
export class TextScanner {
  private readonly regions: RegionScanner;

  /** `positional` holds the values of a `<parameterMap>`, which go to the `?` marks in order. */
  constructor(
    private readonly syntax: Syntax,
    private readonly positional?: Slot[],
  ) {
    this.regions = new RegionScanner(syntax);
  }

  get open(): OpenRegion | undefined {
    return this.regions.open;
  }

  set open(region: OpenRegion | undefined) {
    this.regions.open = region;
  }

  scan(text: string, at: Place, nodes: SqlNode[]): void {
    let from = 0;
    let searchFrom = at;
    for (;;) {
      TOKEN.lastIndex = from;
      const token = TOKEN.exec(text);
      const before = text.slice(from, token?.index);
      // In MySQL, `5--#{n}` is a subtraction.
      const minus = token && this.syntax.dialect === 'mysql' && before.endsWith('--') ? 1 : 0;
      this.addText(before.slice(0, before.length - minus), nodes);
      if (minus) this.addText('-', nodes);
      if (!token) return;
      const [opener, escaped, sign, angled] = token;
      const bodyStart = token.index + opener.length;
      const end = angled === undefined ? closingBrace(text, bodyStart) + 1 : bodyStart;
      if (escaped || (end === 0 && this.open)) {
        this.addText(opener.slice(escaped.length), nodes, true);
        from = bodyStart;
        continue;
      }
      const written = end === 0 ? opener : text.slice(token.index, end);
      const place = placeOfText(searchFrom, written);
      if (place !== searchFrom) searchFrom = { source: at.source, offset: place.offset + 1 };
      if (end === 0)
        throw new MapperError(
          'INVALID_MAPPER',
          `This ${opener} is never closed with }. To keep it as text, write \\${opener}.`,
          place,
        );

      const content = (angled ?? text.slice(bodyStart, end - 1)).replaceAll(SEAM, '');
      from = end;
      if (sign === '$') nodes.push(this.substitution(content, place));
      else if (this.open?.kind === 'comment') appendText(nodes, written.replaceAll(SEAM, ''));
      else if (this.open) nodes.push(quotedPlaceholder(written, content, place));
      else if (content.includes('${'))
        nodes.push({ kind: 'computed', parts: this.computedParts(content, place), at: place });
      else from = this.addValue(parseSlot(content, place), text, end, nodes);
    }
  }

  private addValue(slot: Slot, text: string, end: number, nodes: SqlNode[]): number {
    const before = nodes.at(-1);
    LIST_CLOSER.lastIndex = end;
    const listOpener =
      typeof before === 'string' && LIST_CLOSER.test(text) ? LIST_OPENER.exec(before.slice(-200))?.[0] : undefined;
    if (listOpener === undefined) {
      nodes.push({ kind: 'value', slot });
      return end;
    }
    nodes.splice(-1, 1, (before as string).slice(0, -listOpener.length), { kind: 'value', slot, listOpener });
    return LIST_CLOSER.lastIndex;
  }

  private substitution(content: string, at: Place): SubstitutionNode {
    const { source: text, identifier, allow } = parseGuard(content, () => at);
    const start = (): Place => placeOfText(at, text);
    const formula = { ...parseFormula(text, start), at: () => at };
    return { kind: 'substitution', formula, identifier, allow, enclosed: this.open !== undefined };
  }

  private computedParts(content: string, at: Place): (string | SubstitutionNode)[] {
    return content.split(/\$\{([^}]*)\}/).map((part, index) => (index % 2 ? this.substitution(part, at) : part));
  }

  addText(text: string, nodes: SqlNode[], verbatim = false): void {
    if (verbatim) return appendText(nodes, text);
    this.regions.feed(text, (kind, stretch, begins, ends) => {
      const clean = stretch.includes(SEAM) ? stretch.replaceAll(SEAM, kind === 'code' ? ' ' : '') : stretch;
      if (kind === 'comment') appendText(nodes, (begins ? COMMENT_START : '') + clean + (ends ? COMMENT_END : ''));
      else if (kind === 'quoted' || !this.positional) appendText(nodes, clean);
      else {
        clean.split('?').forEach((part, index) => {
          const slot = index > 0 ? this.positional?.shift() : undefined;
          if (slot) nodes.push({ kind: 'value', slot });
          appendText(nodes, index > 0 && !slot ? `?${part}` : part);
        });
      }
    });
  }
}

function appendText(nodes: SqlNode[], text: string): void {
  const last = nodes.at(-1);
  if (typeof last === 'string') nodes[nodes.length - 1] = last + text;
  else if (text !== '') nodes.push(text);
}

function closingBrace(text: string, from: number): number {
  let depth = 0;
  for (let index = from; index < text.length; index++) {
    if (text[index] === '{' && text[index - 1] === '#') return -1;
    if (text[index] === '{') depth++;
    else if (text[index] === '}' && depth-- === 0) return index;
  }
  return -1;
}

/** It is a faulty expression, so that `lenientExpressions` lets the branches without it run, as MyBatis does. */
function quotedPlaceholder(written: string, content: string, at: Place): SubstitutionNode {
  const name = content.split(/[,:]/)[0].trim();
  const advice = `Remove the quotes, or for a pattern write concat('%', #{${name}}, '%') or <bind name="pattern" value="'%' + ${name} + '%'"/>.`;
  const fault = new MapperError(
    'INVALID_MAPPER',
    `${written} stands inside quotes, where it can never be bound. ${advice}`,
    at,
  );
  const formula = { text: written, expression: { kind: 'literal', value: null }, at: () => at, fault } as const;
  return { kind: 'substitution', formula, identifier: false, allow: undefined, enclosed: true };
}
