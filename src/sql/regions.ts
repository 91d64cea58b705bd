import { type Dialect, WORD_CHARACTER } from './dialect';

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
  postgresql: /['"]|--|\/\*|(?<![\w$])\$(?:[A-Za-z_]\w*)?\$/g,
  sqlite: /['"`]|--|\/\*/g,
  generic: /['"`]|--|\/\*(?!M?!)|#(?= )(?<=\n[ \t]{0,80}#)/g,
};

/** Tells code from literals and comments, in SQL that may arrive in pieces. */
export class RegionScanner {
  open: OpenRegion | undefined;

  constructor(private readonly dialect: Dialect) {}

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
    return { kind: 'quoted', closer: opener, backslashEscapes: this.escapesAt(text, index) };
  }

  private escapesAt(text: string, index: number): boolean {
    if (text[index] === '`' || text[index] === '$' || this.dialect === 'sqlite') return false;
    if (this.dialect === 'postgresql') {
      return text[index] === "'" && /[eE]/.test(text[index - 1] ?? '') && !WORD_CHARACTER.test(text[index - 2] ?? '');
    }
    // With no database to ask, `escape '\'` is taken the standard way.
    return this.dialect === 'mysql' || !/^'\\'(?:[\s,)]|$)/.test(text.slice(index, index + 4));
  }

  /** Moves past the end of the open region, or to the end of the text. */
  private advance(text: string, from: number): number {
    let index = from;
    while (this.open && index < text.length) {
      const { closer, backslashEscapes, kind } = this.open;
      if (backslashEscapes && text[index] === '\\') index += 2;
      else if (kind === 'quoted' && closer.length === 1 && text[index] === closer && text[index + 1] === closer)
        index += 2;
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
