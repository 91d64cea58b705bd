import { Fault } from '../support/errors';
import { describeKind, isBytes, isObject } from '../support/kinds';
import { rememberSource } from './array-sources';
import type { Column, ColumnKind, Convert } from './column';
import { withExactness } from './exact-dates';
import { parseJson } from './json';
import type { Zone } from './zone';

export type BigintMode = 'auto' | 'bigint' | 'string';

export interface DecodeOptions {
  readonly zone: Zone;
  readonly bigint: BigintMode;
}

const TRUTH = new Map([
  ...['1', 't', 'true', 'y', 'yes', 'on'].map((word) => [word, true] as const),
  ...['0', 'f', 'false', 'n', 'no', 'off', ''].map((word) => [word, false] as const),
]);

/** A number while that is exact, and a bigint past it. */
export function narrowInteger(value: number | bigint | string): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) || typeof value === 'number' ? number : BigInt(value);
}

export function bigintReader(mode: BigintMode): (value: number | bigint | string) => unknown {
  return mode === 'auto' ? narrowInteger : mode === 'bigint' ? BigInt : String;
}

export function toBoolean(value: unknown): boolean {
  if (isBytes(value)) return value.some((byte) => byte !== 0);
  if (typeof value !== 'string') return Number(value) !== 0;
  const truth = TRUTH.get(value.trim().toLowerCase());
  if (truth === undefined && Number.isNaN(Number(value))) throw new Fault('it does not hold a boolean');
  return truth ?? Number(value) !== 0;
}

export const isClockTime = (value: unknown, { kind, loose }: Column): value is number =>
  typeof value === 'number' && kind === 'datetime' && !loose;

const TIME_OF_DAY = /^\d\d:\d\d:\d\d(\.\d+)?$/;

export function dateReader(zone: Zone, column: Column): Convert {
  return (value) => {
    if (isClockTime(value, column)) return zone.instantOf(value);
    // As in JDBC, a time of day is a Date on the first day of 1970.
    if (typeof value === 'string' && TIME_OF_DAY.test(value)) return zone.read(`1970-01-01 ${value}`);
    if (typeof value === 'string') {
      const date = zone.read(value);
      return date && column.loose && !isUsualSpelling(value) ? withExactness(date, { text: value }) : date;
    }
    throw new Fault(
      `it holds ${describeKind(value)}, not a date as text; read it with javaType="long" or a type handler`,
    );
  };
}

/** As `Zone.write` would spell it. */
function isUsualSpelling(text: string): boolean {
  if (text[10] !== ' ') return false;
  return text.length === 19 || (text.length === 23 && text[19] === '.' && /\d$/.test(text) && !text.endsWith('000'));
}

/** Of a computed BIT, MySQL sends now its bytes and now the digits of its number. */
function computedBitsReader(width: number): Convert {
  return (value) => {
    const digits = Buffer.from(value as Uint8Array).toString('latin1');
    if (!/^(0|[1-9]\d*)$/.test(digits)) return copy(value);
    if (digits.length === width) throw new Fault('MySQL does not say how it sent this computed BIT; select it + 0');
    return Buffer.from(
      BigInt(digits)
        .toString(16)
        .padStart(2 * width, '0'),
      'hex',
    );
  };
}

/** The shortest decimal that means the same 32-bit float, so that a stored 1.1 comes back as 1.1. */
export function shortestFloat(value: unknown): unknown {
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number((value as number).toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** SQLite stores a decimal as a number, which has lost its trailing zeros. */
function decimalReader(scale: number | undefined): Convert {
  return (value) => {
    if (typeof value === 'bigint') return scale ? `${value}.${'0'.repeat(scale)}` : String(value);
    if (typeof value !== 'number') return copy(value);
    const digits =
      scale === undefined
        ? { maximumSignificantDigits: 15 }
        : { minimumFractionDigits: Math.min(scale, 20), maximumFractionDigits: Math.min(scale, 20) };
    const fixed = scale === undefined || scale > 20 ? '' : value.toFixed(scale);
    return Number(fixed || NaN) === value && fixed.length < 17
      ? fixed
      : value.toLocaleString('en-US', { useGrouping: false, ...digits });
  };
}

/** Rows may sit in a cache, so nothing that can be changed is handed out as it is. */
function copy(value: unknown): unknown {
  if (!isObject(value)) return value;
  return isBytes(value) ? Buffer.from(value) : structuredClone(value);
}

/** How a column's raw values become the values of the documented table; `undefined` when they already are. */
export function decoderFor(
  column: Column,
  options: DecodeOptions,
  kind: ColumnKind = column.kind,
): Convert | undefined {
  const bigint = bigintReader(options.bigint);
  const loosely: Convert = (value) => (typeof value === 'bigint' ? narrowInteger(value) : copy(value));
  switch (kind) {
    case 'integer':
    case 'double':
    case 'text':
    case 'time':
      return column.loose ? loosely : undefined;
    case 'bigint':
      return column.loose ? (value) => (typeof value === 'bigint' ? bigint(value) : copy(value)) : (bigint as Convert);
    case 'float32':
      return shortestFloat;
    case 'decimal':
      return column.loose ? decimalReader(column.scale) : undefined;
    case 'date':
      return (value) =>
        typeof value !== 'string'
          ? loosely(value)
          : value === '0000-00-00'
            ? null
            : column.loose
              ? value.replace(/^(\d{4}-\d\d-\d\d)[ T].*/, '$1')
              : value;
    case 'datetime':
      return dateReader(options.zone, column);
    case 'boolean':
      // A BIT(1) is 0 or 1, whether as a byte or as a digit.
      return column.computedBits ? (value) => ((value as Uint8Array)[0] & 1) === 1 : toBoolean;
    case 'json':
      return (value) => (typeof value === 'string' ? parseJson(value) : loosely(value));
    case 'binary':
      if (column.computedBits) return computedBitsReader(column.computedBits);
      return (value) => (typeof value === 'string' ? Buffer.from(value) : loosely(value));
    case 'array': {
      const item = decoderFor(column, options, column.itemKind ?? 'text');
      const convert: Convert = (value) => {
        if (!Array.isArray(value)) return value === null || !item ? value : item(value);
        const items = value.map(convert);
        rememberSource(items, value, column.itemKind === 'json');
        return items;
      };
      return convert;
    }
    case 'unknown':
      // SQLite's computed integers, such as a count, are 64 bits wide, as they are elsewhere.
      return (value) => (typeof value === 'bigint' ? bigint(value) : copy(value));
  }
}
