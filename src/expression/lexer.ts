import { Fault } from '../support/errors';
import type { Expression } from './ast';

export class SyntaxFault extends Fault {
  constructor(
    message: string,
    readonly offset: number,
    readonly overLimit = false,
  ) {
    super(message);
  }
}

export interface Lexeme {
  readonly kind: 'literal' | 'word' | 'symbol' | 'end';
  readonly text: string;
  readonly offset: number;
  readonly literal?: Expression;
}

const LEXEME =
  /\s*(?:(0x[\da-f]+[lh]?|(?:\d+(?:\.(?![\p{L}_]{2})\d*)?|\.\d+)(?:e[+-]?\d+)?[lhdfb]?)|([\p{L}_$][\p{L}\p{N}\p{M}_$]*)|('(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*")|(>>>|[=!]==?|[<>]=|<>|<<|>>|&&|\|\||\S))/iuy;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

export function lex(text: string): Lexeme[] {
  const lexemes: Lexeme[] = [];
  LEXEME.lastIndex = 0;
  for (let match; (match = LEXEME.exec(text));) {
    const [, number, word, string, symbol] = match;
    const found = number ?? word ?? string ?? symbol;
    const offset = LEXEME.lastIndex - found.length;
    if (symbol === "'" || symbol === '"') throw new SyntaxFault('this string is never closed', offset);
    if (word ?? symbol) lexemes.push({ kind: word ? 'word' : 'symbol', text: found, offset });
    else lexemes.push({ kind: 'literal', text: found, offset, literal: number ? numberOf(number) : stringOf(string) });
  }
  lexemes.push({ kind: 'end', text: '', offset: text.length });
  return lexemes;
}

function numberOf(text: string): Expression {
  if (!/^0x/i.test(text) && /[.edfb]/i.test(text)) return { kind: 'literal', value: parseFloat(text), decimal: true };
  const value = BigInt(text.replace(/[lh]$/i, '').replace(/^0(?=[0-7]+$)/, '0o'));
  return { kind: 'literal', value: Number.isSafeInteger(Number(value)) ? Number(value) : value };
}

function stringOf(text: string): Expression {
  const value = text.slice(1, -1).replace(/\\(?:u([\da-fA-F]{4})|([^]))/g, (whole, hex?: string, char?: string) => {
    if (char === undefined) return String.fromCharCode(parseInt(hex ?? '', 16));
    return ESCAPES[char] ?? (`\\'"`.includes(char) ? char : whole);
  });
  return { kind: 'literal', value };
}
