import type { Dialect } from './dialect';
import { RegionScanner } from './regions';
import type { Syntax } from './syntax';

export interface Token {
  /** `word` is a keyword or bare name, and `name` a quoted one. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'placeholder' | 'symbol';
  /** As written, except that a name has lost its quotes. */
  readonly text: string;
  /** A word in lower case, or a symbol; empty for the rest, so that they never pass for keywords. */
  readonly key: string;
  /** The same, but empty where only a name can stand, as in `t.limit` or `as from`. */
  readonly keyword: string;
  readonly start: number;
  readonly end: number;
  /** How many brackets are around it. A bracket is outside itself. */
  readonly depth: number;
  /** The index of the innermost bracket around it, or -1. */
  readonly parent: number;
  /** For an opening bracket, the index of its closing one. Otherwise, or if there is none, -1. */
  readonly close: number;
  /** For a placeholder, the position of its value. Otherwise -1. */
  readonly slot: number;
}

const NUMBERED_PLACEHOLDER = /\$\d+/;
const NUMBER = /\d+(?:\.\d*)?(?:e[+-]?\d+)?(?![\w$])/;
const WORD = /[\w$\u0080-\uffff]+/;
/** What opens and closes a comment whose text MySQL runs. */
const EXECUTABLE_COMMENT_MARK = /\/\*M?!\d*|\*\//;
const SYMBOL = /<=>|<>|[<>!:]=|::|\|\||\S/;
const CODE_TOKEN = new RegExp(
  [NUMBERED_PLACEHOLDER, NUMBER, WORD, EXECUTABLE_COMMENT_MARK, SYMBOL].map(({ source }) => `(${source})`).join('|'),
  'gi',
);
const DOT_AND_NAME = /\.[a-z_`"]/iy;

/** The tokens of finished SQL, without its comments. */
export function tokenize(sql: string, syntax: Syntax): Token[] {
  const list = new TokenList(sql, syntax);
  let offset = 0;
  new RegionScanner(syntax).feed(sql, (kind, text) => {
    if (kind === 'quoted') list.addQuoted(text, offset);
    else if (kind === 'code') list.addCode(text, offset);
    offset += text.length;
  });
  return list.tokens;
}

class TokenList {
  readonly tokens: (Token & { close: number })[] = [];
  readonly #sql: string;
  readonly #syntax: Syntax;
  readonly #openBrackets: number[] = [];
  #slots = 0;

  constructor(sql: string, syntax: Syntax) {
    this.#sql = sql;
    this.#syntax = syntax;
  }

  addQuoted(written: string, start: number): void {
    const [quote] = written;
    const end = start + written.length;
    const isName = quote === '`' || quote === '[' || (quote === '"' && this.#syntax.ansiQuotes);
    if (isName) this.#add('name', unquote(written), { start, end });
    else this.#add('string', written, { start, end });
  }

  addCode(code: string, offset: number): void {
    const numbersPlaceholders = this.#syntax.dialect === 'postgresql';
    for (const match of code.matchAll(CODE_TOKEN)) {
      const [text, numbered, number, word, commentMark] = match;
      const start = offset + match.index;
      const end = start + text.length;
      if (numbered && numbersPlaceholders)
        this.#add('placeholder', text, { start, end, slot: Number(text.slice(1)) - 1 });
      else if (text === '?' && !numbersPlaceholders)
        this.#add('placeholder', text, { start, end, slot: this.#slots++ });
      else if (number) this.#add('number', text, { start, end });
      else if (word || numbered) this.#add('word', text, { start, end });
      else if (!commentMark) this.#add('symbol', text, { start, end });
    }
  }

  #add(
    kind: Token['kind'],
    text: string,
    { start, end, slot = -1 }: { start: number; end: number; slot?: number },
  ): void {
    const { tokens } = this;
    const brackets = this.#openBrackets;
    const key = kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '';
    const keyword = kind === 'word' && this.#mustBeName(end) ? '' : key;
    const opener = key === ')' ? brackets.pop() : undefined;
    if (opener !== undefined) tokens[opener].close = tokens.length;
    const parent = brackets.at(-1) ?? -1;
    tokens.push({ kind, text, key, keyword, start, end, depth: brackets.length, parent, close: -1, slot });
    if (key === '(') brackets.push(tokens.length - 1);
  }

  #mustBeName(end: number): boolean {
    const before = this.tokens.at(-1)?.keyword;
    if (before === '.' || before === 'as' || (before === '@' && this.#syntax.dialect !== 'postgresql')) return true;
    DOT_AND_NAME.lastIndex = end;
    return DOT_AND_NAME.test(this.#sql);
  }
}

/** What stands between the quotes of a name or a plain string. */
export function unquote(written: string): string {
  const [quote] = written;
  const inside = written.slice(1, -1);
  return quote === '[' ? inside : inside.replaceAll(quote + quote, quote);
}

export function isName(token: Token | undefined): boolean {
  return token?.kind === 'word' || token?.kind === 'name';
}

/**
 * The name that a token spells where the grammar wants one, or `undefined`. SQLite takes a string there. So does MySQL
 * with double quotes, if a session has turned ANSI_QUOTES on.
 */
export function nameOf(token: Token | undefined, dialect: Dialect): string | undefined {
  if (token?.kind !== 'string') return isName(token) ? token?.text : undefined;
  return dialect === 'sqlite' || token.text.startsWith('"') ? unquote(token.text) : undefined;
}

/** The index of the bracket that closes the one at `open`, or the number of tokens. */
export function closeOf(tokens: readonly Token[], open: number): number {
  const close = tokens[open]?.close ?? -1;
  return close === -1 ? tokens.length : close;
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
