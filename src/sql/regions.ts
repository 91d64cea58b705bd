import { type Dialect, WORD_CHARACTER } from './dialect';
import type { Syntax } from './syntax';

export type RegionKind = 'code' | 'quoted' | 'comment';

/** A literal, quoted name or comment that has begun. */
export interface OpenRegion {
  readonly kind: 'quoted' | 'comment';
  readonly closer: string;
  readonly backslashEscapes?: boolean;
  /** PostgreSQL's block comments nest. */
  readonly outer?: OpenRegion;
}

const OPENERS: Record<Dialect, RegExp> = {
  // MySQL runs what is in /*! … */, and its `--` needs a space after it.
  mysql: /['"`#]|--(?=\s|$)|\/\*(?!M?!)/g,
  postgresql: /['"]|--|\/\*|(?<![\w$\u0080-\uffff])\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/g,
  sqlite: /['"`[]|--|\/\*/g,
  generic: /['"`]|--|\/\*(?!M?!)|#(?= )(?<=\n[ \t]{0,80}#)/g,
};

const QUOTES = ["'", '"', '`'];

/** Tells code from literals and comments, in SQL that may arrive in pieces. */
export class RegionScanner {
  open: OpenRegion | undefined;

  private readonly dialect: Dialect;

  constructor(private readonly syntax: Syntax) {
    this.dialect = syntax.dialect;
  }

  /** Calls `emit` for each stretch of `text`, with whether its region begins and ends there. */
  feed(text: string, emit: (kind: RegionKind, text: string, begins: boolean, ends: boolean) => void): void {
    const openers = OPENERS[this.dialect];
    for (let start = 0; start < text.length;) {
      let inside = start;
      const begins = this.open === undefined;
      if (this.open === undefined) {
        openers.lastIndex = start;
        const opener = openers.exec(text);
        const end = opener?.index ?? text.length;
        if (end > start) emit('code', text.slice(start, end), true, true);
        if (!opener) return;
        this.open = this.regionAt(text, opener);
        start = end;
        inside = end + opener[0].length;
      }
      const { kind } = this.open;
      const end = this.advance(text, inside);
      emit(kind, text.slice(start, end), begins, this.open === undefined);
      start = end;
    }
  }

  private regionAt(text: string, { 0: opener, index }: RegExpExecArray): OpenRegion {
    if (opener === '--' || opener === '#') return { kind: 'comment', closer: '\n' };
    if (opener === '/*') return { kind: 'comment', closer: '*/' };
    if (opener === '[') return { kind: 'quoted', closer: ']' };
    return { kind: 'quoted', closer: opener, backslashEscapes: this.escapesAt(text, index) };
  }

  private escapesAt(text: string, index: number): boolean {
    const { dialect, ansiQuotes, backslashEscapes } = this.syntax;
    const isString = text[index] === "'" || (text[index] === '"' && (!ansiQuotes || dialect === 'generic'));
    if (!isString) return false;
    const hasEscapePrefix = /[eE]/.test(text[index - 1] ?? '') && !WORD_CHARACTER.test(text[index - 2] ?? '');
    if (dialect === 'postgresql' && hasEscapePrefix) return true;
    if (dialect !== 'generic') return backslashEscapes;
    // With no database to ask, `escape '\'` is taken the standard way.
    return !/^'\\'(?:[\s,)]|$)/.test(text.slice(index, index + 4));
  }

  /** Moves past the end of the open region, or to the end of the text. */
  private advance(text: string, from: number): number {
    let index = from;
    while (this.open && index < text.length) {
      const { closer, backslashEscapes, kind } = this.open;
      const isDoubledQuote = text[index] === closer && text[index + 1] === closer && QUOTES.includes(closer);
      if (isDoubledQuote || (backslashEscapes && text[index] === '\\')) index += 2;
      else if (text.startsWith(closer, index)) {
        index += closer.length;
        this.open = this.open.outer;
      } else if (closer === '*/' && this.dialect === 'postgresql' && text.startsWith('/*', index)) {
        index += 2;
        this.open = { kind, closer, outer: this.open };
      } else index++;
    }
    return Math.min(index, text.length);
  }
}

/** Whether a reading of `sql` that looks whole to us has its literals elsewhere than the server's has. */
export function hidesCode(sql: string, { ours, theirs }: { ours: Syntax; theirs: Syntax }): boolean {
  const read = (syntax: Syntax): { lengths: string; isWhole: boolean } => {
    const scanner = new RegionScanner(syntax);
    let lengths = '';
    scanner.feed(sql, (_, text) => (lengths += `${text.length} `));
    return { lengths, isWhole: scanner.open?.kind !== 'quoted' };
  };
  const reading = read(ours);
  return reading.isWhole && reading.lengths !== read(theirs).lengths;
}
