import type { Dialect } from './dialect';
import { RegionScanner } from './regions';

export interface Token {
  /** `word` is a keyword or bare name, and `name` a quoted one. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'placeholder' | 'symbol';
  /** As written, except that a name has lost its quotes. */
  readonly text: string;
  /** A word in lower case, or a symbol; empty for the rest, so that they never pass for keywords. */
  readonly key: string;
  readonly start: number;
  readonly end: number;
  /** How many brackets are around it. A bracket is outside itself. */
  readonly depth: number;
  /** The index of the innermost bracket around it, or -1. */
  readonly parent: number;
  /** For a placeholder, the position of its value. */
  readonly slot: number;
}

const CODE_TOKEN = /(\$\d+)|(\d+(?:\.\d*)?(?:e[+-]?\d+)?(?![\w$]))|([\w$\u0080-\uffff]+)|<=>|<>|[<>!:]=|::|\|\||\S/gi;

/** The tokens of finished SQL, without its comments. */
export function tokenize(sql: string, dialect: Dialect): Token[] {
  const tokens: Token[] = [];
  const brackets: number[] = [];
  let offset = 0;
  let slots = 0;

  function add(kind: Token['kind'], text: string, start: number, length: number, slot = -1): void {
    const key = kind === 'word' ? text.toLowerCase() : kind === 'symbol' ? text : '';
    if (key === ')') brackets.pop();
    tokens.push({
      kind,
      text,
      key,
      start,
      end: start + length,
      depth: brackets.length,
      parent: brackets.at(-1) ?? -1,
      slot,
    });
    if (key === '(') brackets.push(tokens.length - 1);
  }

  new RegionScanner(dialect).feed(sql, (kind, text) => {
    if (kind === 'quoted') {
      const quote = text[0];
      if (quote === '`' || (quote === '"' && dialect !== 'mysql')) {
        add('name', text.slice(1, -1).replaceAll(quote + quote, quote), offset, text.length);
      } else add('string', text, offset, text.length);
    } else if (kind === 'code') {
      for (const { 0: whole, 1: numbered, 2: number, 3: word, index } of text.matchAll(CODE_TOKEN)) {
        const start = offset + index;
        if (dialect === 'postgresql' ? numbered : whole === '?') {
          add('placeholder', whole, start, whole.length, numbered ? Number(whole.slice(1)) - 1 : slots++);
        } else add(number ? 'number' : word || numbered ? 'word' : 'symbol', whole, start, whole.length);
      }
    }
    offset += text.length;
  });
  return tokens;
}

export function isName(token: Token | undefined): boolean {
  return token?.kind === 'word' || token?.kind === 'name';
}

/** The index of the bracket that closes the one at `open`, or the number of tokens. */
export function closeOf(tokens: readonly Token[], open: number): number {
  let index = open + 1;
  while (index < tokens.length && tokens[index].depth > tokens[open].depth) index++;
  return index;
}

/** The comma-separated items in the bracket at `open`. */
export function itemsOf(tokens: readonly Token[], open: number): Token[][] {
  const items: Token[][] = [[]];
  for (const token of tokens.slice(open + 1, closeOf(tokens, open))) {
    if (token.key === ',' && token.parent === open) items.push([]);
    else items[items.length - 1].push(token);
  }
  return items[0].length === 0 ? [] : items;
}

/** The index of the last part of the dotted name that starts at `start`. */
export function endOfName(tokens: readonly Token[], start: number): number {
  let index = start;
  while (tokens[index + 1]?.key === '.' && isName(tokens[index + 2])) index += 2;
  return index;
}

export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}
