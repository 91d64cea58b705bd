import { words } from '../../support/words';

// Text from the Java project only enters generated code through these functions, so that it stays text.

const RESERVED = words(`arguments await debugger delete eval export function in let typeof undefined var with yield`);
const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const WIDTH = 120;

export function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (found) => ({ '\\"': '"', "'": "\\'" })[found] ?? found)
    .replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
  return `'${escaped}'`;
}

/** The name of a property, as an object literal or a class declares it. */
export function key(name: string): string {
  if (name === '__proto__') return `[${quote(name)}]`;
  return IDENTIFIER.test(name) && name !== 'new' ? name : quote(name);
}

export const access = (target: string, name: string): string =>
  IDENTIFIER.test(name) ? `${target}.${name}` : `${target}[${quote(name)}]`;

/** A Java name as that of a variable. */
export function identifier(name: string): string {
  const plain = IDENTIFIER.test(name) ? name : `_${name.replace(/[^\p{ID_Continue}$]/gu, '_')}`;
  return RESERVED.has(plain) ? `${plain}_` : plain;
}

/** A doc comment with its line break, or nothing for no text. */
export function doc(...paragraphs: readonly string[]): string {
  const text = paragraphs.filter((paragraph) => paragraph !== '').join('\n\n');
  if (text === '') return '';
  // `@ts-…` would be an order to the compiler.
  const lines = text
    .replaceAll('*/', '*\\/')
    .replace(/@(?=ts-|internal)/g, '\\@')
    .split(/\r\n|[\n\r\u2028\u2029]/);
  if (lines.length === 1) return `/** ${lines[0]} */\n`;
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;
}

export const indent = (code: string): string => code.replace(/^(?=.)/gm, '  ');

export const block = (lines: readonly string[]): string =>
  lines.length === 0 ? '{}' : `{\n${indent(lines.join('\n'))}\n}`;

/** Items between brackets: on one line if that is short, and otherwise one a line. */
export function bracketed(open: string, items: readonly string[], close: string, room = WIDTH - 40): string {
  if (items.length === 0) return open + close;
  const space = open === '{' ? ' ' : '';
  const line = `${open}${space}${items.join(', ')}${space}${close}`;
  if (line.length <= room && !line.includes('\n')) return line;
  return `${open}\n${indent(items.map((item) => `${item},`).join('\n'))}\n${close}`;
}

/** An object literal of names and code. */
export function objectOf(entries: Iterable<readonly [name: string, code: string]>, room?: number): string {
  const items = [...entries].map(([name, code]) =>
    key(name) === code && IDENTIFIER.test(code) ? code : `${key(name)}: ${code}`,
  );
  return bracketed('{', items, '}', room);
}

/** Plain data as code. */
export function literal(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return bracketed('[', value.map(literal), ']');
  if (typeof value !== 'object' || value === null) return String(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return objectOf(entries.map(([name, item]) => [name, literal(item)]));
}
