import { Fault } from '../support/errors';
import { describeKind, isDate, isMap, isObject, isPlainObject, listOf } from '../support/kinds';

type Numeric = number | bigint;

const NUMERIC_TEXT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function isTrue(value: unknown): boolean {
  return value === true || (value !== false && value != null && value !== 0 && value !== 0n);
}

function isNumeric(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
}

function narrow(value: bigint): Numeric {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function asNumber(value: unknown): Numeric | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (typeof value === 'boolean') return Number(value);
  const text = typeof value === 'string' ? value.trim() : '';
  if (!NUMERIC_TEXT.test(text)) return undefined;
  return /^[+-]?\d+$/.test(text) ? narrow(BigInt(text)) : Number(text);
}

/** For order and arithmetic, where null and a blank string count as 0. */
export function toNumber(value: unknown): Numeric {
  const number = value == null || (typeof value === 'string' && value.trim() === '') ? 0 : asNumber(value);
  if (number === undefined) throw new Fault(`${describeKind(value)} that is not a number is used as one`);
  return number;
}

export function equals(left: unknown, right: unknown, zeroEqualsEmptyString = false): boolean {
  if (left === right) return true;
  if (left == null || right == null) return left == null && right == null;
  if (isNumeric(left) || isNumeric(right)) {
    const [number, other] = isNumeric(left) ? [left, right] : [right, left];
    if (typeof other === 'string' && other.trim() === '') return zeroEqualsEmptyString && !isTrue(number);
    if (typeof number === 'boolean' && (other === 'true' || other === 'false')) return String(number) === other;
    // Loose equality compares a bigint with a number exactly.
    return asNumber(number) == asNumber(other);
  }
  if (!isObject(left) || !isObject(right)) return false;
  if (isDate(left) && isDate(right)) return left.getTime() === right.getTime();
  const [first, second] = [listOf(left), listOf(right)];
  return !!first && first.length === second?.length && first.every((item, index) => equals(item, second[index]));
}

export function compare(left: unknown, right: unknown): number {
  if (typeof left === 'number' && typeof right === 'number') return left - right;
  if (typeof left === 'string' && typeof right === 'string') return left < right ? -1 : Number(left > right);
  if (isDate(left) && isDate(right)) return left.getTime() - right.getTime();
  const [first, second] = [toNumber(left), toNumber(right)];
  return first < second ? -1 : Number(first > second);
}

export function isIn(value: unknown, collection: unknown): boolean {
  const items = listOf(collection);
  if (items) return items.some((item) => equals(value, item));
  if (isMap(collection)) return collection.has(value);
  if (isObject(collection) && !isDate(collection)) return Object.hasOwn(collection, toText(value));
  return collection != null && equals(value, collection);
}

/** As Java's `String.valueOf`, except that a Date is given in UTC in the form SQL reads. */
export function toText(value: unknown): string {
  if (typeof value === 'function' || typeof value === 'symbol') throw new Fault(`${describeKind(value)} has no text`);
  if (!isObject(value)) return String(value ?? null);
  if (isDate(value))
    return value
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  const items = listOf(value);
  if (items) return `[${items.map(toText).join(', ')}]`;
  const text = isPlainObject(value) && !Object.hasOwn(value, 'toString') ? '[object ' : String(value);
  if (text.startsWith('[object ')) throw new Fault(`${describeKind(value)} has no text; name one of its properties`);
  return text;
}

/** Java writes a whole double with its point. */
export const doubleText = (value: unknown): unknown => (Number.isSafeInteger(value) ? `${value as number}.0` : value);

export function add(left: unknown, right: unknown, decimal: boolean): unknown {
  if (isNumeric(left) && isNumeric(right)) return calculate('+', left, right, decimal);
  const other = left ?? right;
  // The cases in which MyBatis throws. `'%' + name` with no name would otherwise search for "%null".
  if ((left == null || right == null) && (typeof other !== 'string' || other.length === 1)) {
    throw new Fault('one side of + is null; guard it with <if test="… != null">');
  }
  return toText(left) + toText(right);
}

/** Whole numbers stay exact and divide as in Java, unless `decimal` says that one side is a double. */
export function calculate(operator: string, left: unknown, right: unknown, decimal: boolean): Numeric {
  const [first, second] = [toNumber(left), toNumber(right)];
  if ((operator === '/' || operator === '%') && !isTrue(second)) throw new Fault('it divides by zero');
  const whole = (value: Numeric): boolean => typeof value === 'bigint' || Number.isSafeInteger(value);
  const textDivision = operator === '/' && (typeof left === 'string' || typeof right === 'string');
  if (!decimal && !textDivision && whole(first) && whole(second))
    return narrow(apply(operator, BigInt(first), BigInt(second)));
  return apply(operator, Number(first), Number(second));
}

function apply<T extends Numeric>(operator: string, left: T, right: T): T {
  const [a, b] = [left as number, right as number];
  return (
    operator === '+' ? a + b : operator === '-' ? a - b : operator === '*' ? a * b : operator === '/' ? a / b : a % b
  ) as T;
}

export function bitwise(operator: string, left: unknown, right: unknown): Numeric {
  const [a, b] = [left, right]
    .map(toNumber)
    .map((value) => (typeof value === 'bigint' ? value : BigInt(Math.trunc(value))));
  if (operator === '&') return narrow(a & b);
  if (operator === '|') return narrow(a | b);
  if (operator === '^') return narrow(a ^ b);
  if (operator === '<<') return narrow(BigInt.asIntN(64, a << (b & 63n)));
  const width = BigInt.asIntN(32, a) === a ? 32 : 64;
  return narrow((operator === '>>' ? a : BigInt.asUintN(width, a)) >> (b & 63n));
}
