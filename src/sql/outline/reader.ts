import type { Dialect } from '../dialect';
import { closeOf, type Token } from '../tokens';
import type { Span } from './nodes';

/** Walks over the tokens of a span. A bracket with all that is in it is one step. */
export class Reader {
  readonly tokens: readonly Token[];
  readonly dialect: Dialect;
  readonly end: number;
  #at: number;

  constructor(tokens: readonly Token[], span: Span, dialect: Dialect) {
    this.tokens = tokens;
    this.dialect = dialect;
    this.end = span.end;
    this.#at = span.start;
  }

  get at(): number {
    return this.#at;
  }

  get done(): boolean {
    return this.#at >= this.end;
  }

  /** The token so many places ahead or back, or `undefined` past the end. */
  token(offset = 0): Token | undefined {
    return this.#at + offset < this.end ? this.tokens[this.#at + offset] : undefined;
  }

  keyword(offset = 0): string {
    return this.token(offset)?.keyword ?? '';
  }

  /** Whether these keywords or symbols come next. */
  sees(...keywords: readonly string[]): boolean {
    return keywords.every((keyword, offset) => this.keyword(offset) === keyword);
  }

  /** Moves past these keywords or symbols if they come next. */
  take(...keywords: readonly string[]): boolean {
    if (!this.sees(...keywords)) return false;
    for (let left = keywords.length; left > 0; left--) this.step();
    return true;
  }

  step(): void {
    const last = this.keyword() === '(' ? closeOf(this.tokens, this.#at) : this.#at;
    this.#at = Math.min(last + 1, this.end);
  }

  /** Moves on until `stop` holds or the span ends, and gives what it passed. */
  until(stop: () => boolean): Span {
    const start = this.#at;
    while (!this.done && !stop()) this.step();
    return { start, end: this.#at };
  }

  /** Moves past the bracket that comes next, and gives what is in it. */
  takeBracket(): Span {
    const inside = { start: this.#at + 1, end: Math.min(closeOf(this.tokens, this.#at), this.end) };
    this.step();
    return inside;
  }

  /** The parts of a span between its commas. */
  itemsIn(span: Span): Span[] {
    const items: Span[] = [];
    const reader = new Reader(this.tokens, span, this.dialect);
    // The commas of `array[1, 2]` do not count.
    let squareDepth = 0;
    const isSeparator = (): boolean => {
      if (reader.sees('[')) squareDepth++;
      else if (reader.sees(']')) squareDepth--;
      return squareDepth <= 0 && reader.sees(',');
    };
    while (!reader.done) {
      items.push(reader.until(isSeparator));
      reader.step();
    }
    return items;
  }
}
