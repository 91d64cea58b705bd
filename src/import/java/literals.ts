import type { Expression } from './syntax';

const ESCAPES: Record<string, string> = { b: '\b', t: '\t', n: '\n', f: '\f', r: '\r', s: ' ', '\n': '' };

function unescape(text: string): string {
  return text.replace(/\\(?:u+([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|([^]))/g, (_, hex, octal, other: string) => {
    if (hex !== undefined) return String.fromCharCode(parseInt(hex as string, 16));
    if (octal !== undefined) return String.fromCharCode(parseInt(octal as string, 8));
    return ESCAPES[other] ?? other;
  });
}

/** A text block loses the indent that its lines share, and the spaces at their ends. */
function withoutIndent(block: string): string {
  const lines = block.slice(block.indexOf('\n') + 1).split('\n');
  const counted = lines.filter((line, at) => line.trim() !== '' || at === lines.length - 1);
  const indent = counted.reduce((least, line) => Math.min(least, line.length - line.trimStart().length), Infinity);
  return lines.map((line) => line.slice(indent).trimEnd()).join('\n');
}

/** The value of a string, a text block or a character, from its source with the quotes. */
export function textOfLiteral(source: string): string {
  return unescape(source.startsWith('"""') ? withoutIndent(source.slice(3, -3)) : source.slice(1, -1));
}

export function integerLiteral(source: string): Expression {
  const type = /l$/i.test(source) ? 'long' : 'int';
  const plain = source.replace(/_|l$/gi, '').replace(/^0(?=\d)/, '0o');
  // In the other bases, the highest bit is the sign.
  const value = /^0[xbo]/i.test(plain) ? BigInt.asIntN(type === 'long' ? 64 : 32, BigInt(plain)) : BigInt(plain);
  return { kind: 'number', digits: String(value), type };
}

export function decimalLiteral(source: string): Expression {
  return { kind: 'number', digits: String(Number(source.replace(/_|[fd]$/gi, ''))), type: 'double' };
}

/** The description of a Javadoc comment. */
export function textOfJavadoc(comment: string): string {
  const lines = comment
    .slice(3, -2)
    .split('\n')
    .map((line) => line.replace(/^\s*\*+/, '').trim());
  const firstTag = lines.findIndex((line) => line.startsWith('@'));
  return (firstTag === -1 ? lines : lines.slice(0, firstTag)).join('\n').trim();
}
