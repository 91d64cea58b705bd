import { LRUCache } from 'lru-cache';
import { MapperError } from '../support/errors';
import { ensure } from '../support/kinds';
import { LIMITS } from '../support/limits';
import type { Place } from '../support/place';
import type { BinaryOperator, Expression } from './ast';
import { lex, type Lexeme, SyntaxFault } from './lexer';

const SPELLINGS = new Map(
  Object.entries({
    '||': 'or',
    '&&': 'and',
    eq: '==',
    neq: '!=',
    '===': '==',
    '!==': '!=',
    lt: '<',
    lte: '<=',
    gt: '>',
    gte: '>=',
    bor: '|',
    xor: '^',
    band: '&',
    shl: '<<',
    shr: '>>',
    ushr: '>>>',
  }),
);
const LEVELS = [
  ['or'],
  ['and'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!='],
  ['<', '<=', '>', '>=', 'in', 'not in', 'instanceof'],
  ['<<', '>>', '>>>'],
  ['+', '-'],
  ['*', '/', '%'],
];
const PRECEDENCE = new Map(
  LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level] as const)),
);
const CONSTANTS = new Map([
  ['null', null],
  ['true', true],
  ['false', false],
]);
const ADVICE = new Map([
  ['=', 'use == to compare'],
  ['<>', 'use != to compare'],
  ['is', 'use == null or != null'],
]);
const MOST_OPERATORS = 1000;

// Mappers repeat their tests many times over.
const parsed = new LRUCache<string, Expression>({
  max: 5000,
  maxSize: 1_000_000,
  sizeCalculation: (_, text) => text.length + 1,
});

/** Parses OGNL. `at` says where the text starts, and is only asked on a fault. */
export function parseExpression(text: string, at: () => Place): Expression {
  try {
    if (text.length > LIMITS.expressionLength) {
      throw new SyntaxFault(`it is longer than the limit of ${LIMITS.expressionLength} characters`, 0, true);
    }
    return ensure(parsed, text, () => new Parser(lex(text)).parseAll());
  } catch (fault) {
    if (!(fault instanceof SyntaxFault)) throw fault;
    const { source, offset } = at();
    const exact = source.text.startsWith(text.slice(0, fault.offset), offset);
    const reason = `Bad expression "${text.length > 200 ? `${text.slice(0, 200)}…` : text}": ${fault.message}.`;
    throw new MapperError(fault.overLimit ? 'LIMIT_EXCEEDED' : 'INVALID_EXPRESSION', reason, {
      source,
      offset: offset + (exact ? fault.offset : 0),
    });
  }
}

class Parser {
  private position = 0;
  private depth = 0;
  private operators = 0;

  constructor(private readonly lexemes: readonly Lexeme[]) {}

  parseAll(): Expression {
    const expression = this.conditional();
    if (this.next.kind !== 'end') this.unexpected();
    return expression;
  }

  private get next(): Lexeme {
    return this.lexemes[this.position];
  }

  private take(symbol: string): boolean {
    const found = this.next.text === symbol;
    if (found) this.position++;
    return found;
  }

  private expect(symbol: string): void {
    if (!this.take(symbol)) this.unexpected(`"${symbol}"`);
  }

  private word(): string {
    return this.next.kind === 'word' ? this.lexemes[this.position++].text : this.unexpected('a name');
  }

  private dottedName(): string {
    let name = this.word();
    while (this.take('.')) name += `.${this.word()}`;
    return name;
  }

  private unexpected(wanted?: string): never {
    const { kind, text, offset } = this.next;
    const found = kind === 'end' ? 'it ends too early' : `unexpected "${text}"`;
    const advice = ADVICE.get(text.toLowerCase()) ?? (wanted && `expected ${wanted}`);
    throw new SyntaxFault(advice ? `${found}; ${advice}` : found, offset);
  }

  private nested(parse: () => Expression): Expression {
    if (++this.depth > LIMITS.expressionDepth) {
      throw new SyntaxFault(`it nests deeper than the limit of ${LIMITS.expressionDepth}`, this.next.offset, true);
    }
    const expression = parse();
    this.depth--;
    return expression;
  }

  /** A chain makes a tree as deep as it is long. */
  private countOperator(): void {
    if (++this.operators <= MOST_OPERATORS) return;
    throw new SyntaxFault(`it has more than the limit of ${MOST_OPERATORS} operators`, this.next.offset, true);
  }

  private conditional(): Expression {
    return this.nested(() => {
      const test = this.binary(0);
      if (!this.take('?')) return test;
      const yes = this.conditional();
      this.expect(':');
      return { kind: 'conditional', test, yes, no: this.conditional() };
    });
  }

  private nextOperator(): string {
    const { text } = this.next;
    const lower = text.toLowerCase();
    if (lower === 'not' && this.lexemes[this.position + 1].text.toLowerCase() === 'in') return 'not in';
    return ['and', 'or', 'in'].includes(lower) ? lower : (SPELLINGS.get(text) ?? text);
  }

  private binary(lowest: number): Expression {
    let left = this.unary();
    for (;;) {
      const operator = this.nextOperator();
      const level = PRECEDENCE.get(operator);
      if (level === undefined || level < lowest) return left;
      this.countOperator();
      this.position += operator === 'not in' ? 2 : 1;
      if (operator === 'instanceof') left = { kind: 'instanceof', target: left, type: this.dottedName() };
      else if (operator === 'and' || operator === 'or') left = { kind: operator, left, right: this.binary(level + 1) };
      else left = { kind: 'binary', operator: operator as BinaryOperator, left, right: this.binary(level + 1) };
    }
  }

  private unary(): Expression {
    const operator = this.next.text.toLowerCase() === 'not' ? '!' : this.next.text;
    if (operator !== '!' && operator !== '-' && operator !== '+' && operator !== '~') return this.chain();
    this.position++;
    return { kind: 'unary', operator, target: this.nested(() => this.unary()) };
  }

  private chain(): Expression {
    for (let target = this.primary(); ; this.countOperator()) {
      if (this.take('[')) {
        target = { kind: 'index', target, index: this.conditional() };
        this.expect(']');
      } else if (!this.take('.')) {
        return target;
      } else if (this.take('{')) {
        const mode = (['?', '^', '$'] as const).find((symbol) => this.take(symbol)) ?? '';
        target = { kind: 'each', target, mode, body: this.conditional() };
        this.expect('}');
      } else {
        const name = this.word();
        target = this.take('(')
          ? { kind: 'call', target, name, args: this.items(')') }
          : { kind: 'property', target, name };
      }
    }
  }

  private primary(): Expression {
    const { literal, kind, text, offset } = this.next;
    if (literal) {
      this.position++;
      return literal;
    }
    if (this.take('(')) {
      const inner = this.conditional();
      this.expect(')');
      return inner;
    }
    if (this.take('{')) return { kind: 'list', items: this.items('}') };
    if (this.take('@')) {
      const owner = this.next.text === '@' ? 'java.lang.Math' : this.dottedName();
      this.expect('@');
      return { kind: 'static', owner, name: this.word(), args: this.take('(') ? this.items(')') : undefined };
    }
    if (this.take('#')) {
      if (this.take('this')) return { kind: 'this' };
      throw new SyntaxFault('a name stands bare in an expression, without # or #{…}', offset);
    }
    if (kind !== 'word' || /^(and|or)$/i.test(text)) this.unexpected('a value');
    this.position++;
    if (text === 'new' && this.next.kind === 'word' && !PRECEDENCE.has(this.nextOperator())) {
      throw new SyntaxFault('objects cannot be made here; register a function under "functions" and call it', offset);
    }
    if (CONSTANTS.has(text)) return { kind: 'literal', value: CONSTANTS.get(text) ?? null };
    return this.take('(')
      ? { kind: 'call', target: { kind: 'this' }, name: text, args: this.items(')') }
      : { kind: 'name', name: text };
  }

  private items(closer: string): Expression[] {
    const items: Expression[] = [];
    if (this.take(closer)) return items;
    do items.push(this.conditional());
    while (this.take(','));
    this.expect(closer);
    return items;
  }
}
