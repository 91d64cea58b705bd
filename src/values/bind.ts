import { Fault } from '../support/errors';
import { describeKind, isBytes, isDate, isObject, listOf } from '../support/kinds';
import type { Bound, Convert } from './column';
import { narrowInteger } from './decode';
import { stringifyJson } from './json';
import type { TypeHints, TypeRegistry } from './registry';
import type { Scalar } from './scalars';
import type { Zone } from './zone';

const JDBC_SCALARS: readonly [RegExp, Scalar][] = [
  [/CHAR$|CLOB$/, 'string'],
  [/INT$|^INTEGER$/, 'long'],
  [/^DATE$/, 'date'],
  [/^TIME$/, 'time'],
];

function scalarWriter(scalar: Scalar | undefined, zone: Zone): Convert | undefined {
  switch (scalar) {
    case 'string':
      // MySQL holds the number 0 equal to every text that is not a number.
      return (value) => (isObject(value) || Number.isNaN(value) ? value : String(value));
    case 'int':
    case 'long':
      return (value) =>
        typeof value === 'boolean'
          ? Number(value)
          : typeof value === 'string' && /^-?(0|[1-9]\d{0,17})$/.test(value)
            ? narrowInteger(value)
            : value;
    case 'date':
      return (value) => (isDate(value) ? zone.write(checked(value)).slice(0, 10) : value);
    case 'time':
      return (value) => (isDate(value) ? zone.write(checked(value)).slice(11) : value);
    case 'json':
      return (value) => stringifyJson(value);
    default:
      return undefined;
  }
}

/** What a placeholder's options do to its value; `undefined` when they do nothing. */
export function writerFor(hints: TypeHints, registry: TypeRegistry): Convert | undefined {
  const { zone } = registry.options;
  const conversion = registry.conversionOf(hints);
  const first =
    typeof conversion === 'object' ? conversion.toDatabase?.bind(conversion) : scalarWriter(conversion, zone);
  const second = scalarWriter(JDBC_SCALARS.find(([names]) => names.test(hints.jdbcType ?? ''))?.[1], zone);
  if (!second) return first;
  return (value) => {
    const handler = !first && isObject(value) ? registry.handlerOfValue(value) : undefined;
    const converted = first ? first(value) : handler?.toDatabase ? handler.toDatabase(value) : value;
    return converted == null ? null : second(converted);
  };
}

function checked(date: Date): Date {
  const year = date.getUTCFullYear();
  if (year >= 1 && year <= 9999) return new Date(date.getTime());
  throw new Fault(Number.isNaN(year) ? 'it is an invalid Date' : 'it is a Date outside the years 1 to 9999');
}

/** A value as it can be sent, or a Fault that says why it cannot. `arrays` says whether the database has them. */
export function toBound(value: unknown, registry: TypeRegistry, arrays: boolean, handled = false): Bound {
  if (typeof value === 'string' || typeof value === 'boolean' || typeof value === 'bigint') return value;
  if (value == null) return null;
  if (typeof value === 'number') {
    if (Number.isFinite(value)) return value;
    throw new Fault(`it is ${Number.isNaN(value) ? 'NaN' : 'infinite'}, which the databases would not store alike`);
  }
  const handler = isObject(value) && !handled ? registry.handlerOfValue(value) : undefined;
  if (handler?.toDatabase) return toBound(handler.toDatabase(value), registry, arrays, true);
  if (isDate(value)) return checked(value);
  if (isBytes(value)) return value;
  const items = listOf(value);
  if (items && arrays) return items.map((item) => toBound(item, registry, arrays));
  const advice = items
    ? 'Write in (#{…}) or <foreach> for a list of values, or add typeHandler=json'
    : typeof (value as PromiseLike<unknown>).then === 'function'
      ? 'Is an await missing?'
      : 'Name one of its properties, add typeHandler=json, or register a type handler for it';
  throw new Fault(`it is ${describeKind(value)}, which has no type handler. ${advice}`);
}
