import { randomUUID } from 'node:crypto';
import { Fault } from '../support/errors';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
// No stored string can start with this.
const BIG = randomUUID();
const MARKED = new RegExp(`"${BIG}(-?\\d+)"`, 'g');

/** `JSON.parse`, except that an integer past 2^53 becomes a bigint and is not rounded. */
export function parseJson(text: string): unknown {
  try {
    if (!/\d{16}/.test(text)) return JSON.parse(text);
    const marked = text.replace(STRING_OR_NUMBER, (token) =>
      /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${BIG}${token}"` : token,
    );
    return JSON.parse(marked, (_, value: unknown) =>
      typeof value === 'string' && value.startsWith(BIG) ? BigInt(value.slice(BIG.length)) : value,
    );
  } catch {
    throw new Fault('it does not hold valid JSON');
  }
}

/** `JSON.stringify`, except that a bigint is written as a number. */
export function stringifyJson(value: unknown, indent?: number): string {
  const text = JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? `${BIG}${item}` : item), indent);
  return text.replace(MARKED, '$1');
}
