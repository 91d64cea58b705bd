import { randomUUID } from 'node:crypto';
import { Fault } from '../support/errors';
import { type Bag, isBytes, isObject } from '../support/kinds';
import { type Bound, JsonText } from './column';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
// No stored string can start with this.
const BIG = randomUUID();
const MARKED = new RegExp(`"${BIG}(-?\\d+)"`, 'g');
const JSON_SCALAR = /^\s*(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)\s*$/;

/** The text that each object or array was read from. It has the digits, order and spacing that parsing loses. */
const sources = new WeakMap<object, string>();

/** `JSON.parse`, except that an integer past 2^53 becomes a bigint and is not rounded. */
export function parseJson(text: string): unknown {
  const value = parseExactly(text);
  if (isObject(value)) sources.set(value, text);
  return value;
}

function parseExactly(text: string): unknown {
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
  return JSON.stringify(value, markBigint, indent).replace(MARKED, '$1');
}

/** The text that a value was read from, unless it has been changed since. */
export function sourceOfJson(value: unknown): string | undefined {
  const source = isObject(value) ? sources.get(value) : undefined;
  return source !== undefined && stringifyJson(parseExactly(source)) === stringifyJson(value) ? source : undefined;
}

/** The JSON to store for a value. */
export function jsonToStore(value: unknown): string {
  return sourceOfJson(value) ?? JSON.stringify(value, markToStore).replace(MARKED, '$1');
}

/** A promise would be stored as `{}`, and a lazy property that has not been loaded would be left out. */
function markToStore(this: Bag, key: string, item: unknown): unknown {
  const original = this[key];
  if (isObject(original) && typeof original.then === 'function' && !original.loaded) {
    throw new Fault(
      `its "${key}" is a promise, or a lazy property that has not been loaded. Write an await for it first`,
    );
  }
  return markBigint(key, item);
}

function markBigint(_: string, item: unknown): unknown {
  return typeof item === 'bigint' ? `${BIG}${item}` : item;
}

/** What to send to a JSON column. Programs bind JSON that they have written themselves, so that is sent as it is. */
export function boundAsJson(value: Exclude<Bound, null>): string {
  if (value instanceof JsonText) return value.text;
  if (typeof value === 'string' && (/^\s*["[{]/.test(value) || JSON_SCALAR.test(value))) return value;
  return isBytes(value) ? Buffer.from(value).toString() : stringifyJson(value);
}
