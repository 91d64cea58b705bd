import { MapperError } from '../support/errors';
import type { Place, Source } from '../support/place';
import { splitStatements } from './outline/split';
import { RegionScanner } from './regions';
import type { Syntax } from './syntax';
import { tokenize } from './tokens';

export interface ScriptStatement {
  readonly sql: string;
  /** Its first character that is no comment. */
  readonly at: Place;
  /** The lines that follow PostgreSQL's `copy … from stdin`. */
  readonly copyData?: string;
}

const DELIMITER_LINE = /^\s*delimiter[ \t]+(\S+)/i;
/** That of MyBatis Migrations. It only counts at the end of a line, so it may be `/`. */
const DELIMITER_COMMENT = /^\s*--\s*(?:\/\/\s*)?@delimiter[ \t]+(\S+)/i;
const SEMICOLON = /;/g;
/** pg_dump writes these to keep psql from running other commands. We run none anyway. */
const HARMLESS_COMMAND = /^\s*\\(un)?restrict\s/;
const MAY_HAVE_BODY = /^(create|alter|begin|loop|repeat|if|case|while|for)\b/i;
const MAY_END_BODY = /\bend\b|\)\s*$/i;
const COPY_FROM_STDIN = /^copy\b[^]*\bfrom\s+stdin\b/i;

function delimiterSetBy(line: string): RegExp | undefined {
  const anywhere = DELIMITER_LINE.exec(line)?.[1];
  const written = anywhere ?? DELIMITER_COMMENT.exec(line)?.[1];
  if (written === undefined) return undefined;
  if (written === ';') return SEMICOLON;
  const literally = written.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(anywhere === undefined ? `${literally}(?=\\s*\\n)` : literally, 'g');
}

/** Reads the statements of a schema file or a dump one at a time, as a database's own client does. */
export class ScriptReader {
  readonly #source: Source;
  #syntax: Syntax;
  #scanner: RegionScanner;
  #delimiter = SEMICOLON;
  /** Where the next line starts. */
  #offset = 0;
  /** Where the unfinished statement starts. */
  #start: number | undefined;
  /** Its code since its last semicolon, if it has had one that did not end it. */
  #sinceSemicolon: string | undefined;
  readonly #finished: ScriptStatement[] = [];

  constructor(source: Source, syntax: Syntax) {
    this.#source = source;
    this.#syntax = syntax;
    this.#scanner = new RegionScanner(syntax);
    if (source.text.startsWith('\ufeff')) this.#offset = 1;
  }

  /** For when a statement has changed how the server reads literals. It holds from the next line. */
  useSyntax(syntax: Syntax): void {
    this.#syntax = syntax;
    if (!this.#scanner.open) this.#scanner = new RegionScanner(syntax);
  }

  /** `undefined` after the last. */
  next(): ScriptStatement | undefined {
    const { length } = this.#source.text;
    while (this.#finished.length === 0 && this.#offset < length) this.#readLine();
    if (this.#finished.length === 0) this.#finishText();
    const statement = this.#finished.shift();
    const copies = statement && this.#syntax.dialect === 'postgresql' && COPY_FROM_STDIN.test(statement.sql);
    return copies ? { ...statement, copyData: this.#readCopyData(statement.at) } : statement;
  }

  #readLine(): void {
    let offset = this.#offset;
    const line = this.#takeLine();
    const isBetweenStatements = this.#start === undefined && !this.#scanner.open;
    if (isBetweenStatements && this.#takeCommand(line, offset)) return;
    this.#scanner.feed(line, (kind, text) => {
      if (kind === 'code') this.#readCode(text, offset);
      else if (kind === 'quoted') this.#start ??= offset;
      offset += text.length;
    });
  }

  #takeLine(): string {
    const { text } = this.#source;
    const start = this.#offset;
    this.#offset = text.indexOf('\n', start) + 1 || text.length;
    return text.slice(start, this.#offset);
  }

  /** A line that is meant for the client. */
  #takeCommand(line: string, offset: number): boolean {
    const delimiter = delimiterSetBy(line);
    if (delimiter) this.#delimiter = delimiter;
    if (delimiter || HARMLESS_COMMAND.test(line)) return true;
    const command = /^\s*(\\\w+|\.[a-z]+)/.exec(line)?.[1];
    if (command === undefined) return false;
    throw this.#fault(
      `${command} is a command of the database's own client, and no SQL. Take it out of the script.`,
      offset,
    );
  }

  #readCode(code: string, offset: number): void {
    let from = 0;
    for (const { index, 0: delimiter } of code.matchAll(this.#delimiter)) {
      this.#addCode(code.slice(from, index), offset + from);
      if (this.#isWholeAt(offset + index)) this.#finishStatement(offset + index);
      else this.#sinceSemicolon = '';
      from = index + delimiter.length;
    }
    this.#addCode(code.slice(from), offset + from);
  }

  #addCode(code: string, offset: number): void {
    const indent = code.search(/\S/);
    if (indent >= 0) this.#start ??= offset + indent;
    if (this.#sinceSemicolon !== undefined) this.#sinceSemicolon += code;
  }

  /** A semicolon in the body of a trigger or routine does not end it. */
  #isWholeAt(end: number): boolean {
    if (this.#delimiter !== SEMICOLON || this.#start === undefined) return true;
    const sql = this.#source.text.slice(this.#start, end);
    if (!MAY_HAVE_BODY.test(sql)) return true;
    if (this.#sinceSemicolon !== undefined && !MAY_END_BODY.test(this.#sinceSemicolon)) return false;
    return splitStatements(tokenize(`${sql};\nselect`, this.#syntax), this.#syntax.dialect).length > 1;
  }

  #finishStatement(end: number): void {
    const source = this.#source;
    const offset = this.#start;
    if (offset !== undefined) this.#finished.push({ sql: source.text.slice(offset, end), at: { source, offset } });
    this.#start = undefined;
    this.#sinceSemicolon = undefined;
  }

  /** The last statement needs no delimiter. */
  #finishText(): void {
    const { open } = this.#scanner;
    const { length } = this.#source.text;
    if (open && open.closer !== '\n') {
      const what = open.kind === 'comment' ? 'a comment' : 'a literal or quoted name';
      throw this.#fault(
        `The script ends inside ${what}, which needs its closing ${open.closer}.`,
        this.#start ?? length,
      );
    }
    this.#finishStatement(length);
  }

  #readCopyData(at: Place): string {
    const { text } = this.#source;
    const start = this.#offset;
    while (this.#offset < text.length) {
      const end = this.#offset;
      if (/^\\\.\r?\n?$/.test(this.#takeLine())) return text.slice(start, end);
    }
    throw this.#fault(
      'The rows of this COPY have no last line "\\.", so the script may have been cut short.',
      at.offset,
    );
  }

  #fault(reason: string, offset: number): MapperError {
    return new MapperError('INVALID_PARAMETER', reason, { source: this.#source, offset });
  }
}
