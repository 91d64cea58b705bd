import { Fault } from '../support/errors';
import { describeKind, isBytes, isDate, isObject, isPlainObject, listOf } from '../support/kinds';
import { boundsOf, sourceOfItem } from './array-sources';
import { type Bound, type Convert, JsonText } from './column';
import { narrowInteger } from './decode';
import { copyDate, exactnessOf } from './exact-dates';
import { jsonToStore, parseJson, sourceOfJson, stringifyJson } from './json';
import type { TypeHints, TypeRegistry } from './registry';
import type { Scalar } from './scalars';
import { TypedValue } from './typed-value';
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
      return asInteger;
    case 'date':
      return (value) => (isDate(value) ? zone.write(checked(value)).slice(0, 10) : value);
    case 'time':
      return (value) => (isDate(value) ? zone.write(checked(value)).slice(11) : value);
    case 'json':
      return jsonToStore;
    default:
      return undefined;
  }
}

function asInteger(value: unknown): unknown {
  if (typeof value === 'boolean') return Number(value);
  return typeof value === 'string' && /^-?(0|[1-9]\d{0,17})$/.test(value) ? narrowInteger(value) : value;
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
  if (year >= 1 && year <= 9999) return copyDate(date);
  throw new Fault(Number.isNaN(year) ? 'it is an invalid Date' : 'it is a Date outside the years 1 to 9999');
}

/** A value as it can be sent, or a Fault that says why it cannot. */
export function toBound(value: unknown, registry: TypeRegistry): Bound {
  const handler = isObject(value) ? registry.handlerOfValue(value) : undefined;
  return unhandledToBound(handler?.toDatabase ? handler.toDatabase(value) : value, registry);
}

function unhandledToBound(value: unknown, registry: TypeRegistry): Bound {
  if (typeof value === 'string' || typeof value === 'boolean' || typeof value === 'bigint') return value;
  if (value == null) return null;
  if (typeof value === 'number') {
    if (Number.isFinite(value)) return value;
    throw new Fault(`it is ${Number.isNaN(value) ? 'NaN' : 'infinite'}, which the databases would not store alike`);
  }
  if (isDate(value)) return checked(value);
  if (isBytes(value)) return value;
  if (isPlainObject(value)) return new JsonText(jsonToStore(value));
  if (value instanceof TypedValue) {
    const write = writerFor(value.hints, registry);
    return toBound(write ? write(value.value) : value.value, registry);
  }
  const list = listOf(value);
  if (list) {
    const items = list.map((item, at) => sourceOfItem(list, at) ?? toBound(item, registry));
    return new JsonText(sourceOfJson(value) ?? `[${items.map(itemAsJson).join(',')}]`, items, boundsOf(list));
  }
  const isPromise = typeof (value as PromiseLike<unknown>).then === 'function';
  throw new Fault(isPromise ? 'it is a promise. Is an await missing?' : noHandlerFor(describeKind(value)));
}

function itemAsJson(item: Bound): string {
  return item instanceof JsonText ? item.text : stringifyJson(item);
}

export function noHandlerFor(kind: string): string {
  const advice =
    kind === 'an array'
      ? 'Write in (#{…}) or <foreach> for a list of values, or add typeHandler=json'
      : 'Name one of its properties, add typeHandler=json, or register a type handler for it';
  return `it is ${kind}, which has no type handler. ${advice}`;
}

/** A bound value as plugins and logs are shown it. */
export function asShown(value: Bound): unknown {
  if (!(value instanceof JsonText)) return value;
  return value.items ? value.items.map(asShown) : parseJson(value.text);
}

/** Text that is the same for two values just when the database gets the same: 1, '1', 1n and true are four. */
export function boundKey(value: Bound): string {
  if (typeof value === 'string') return `s${value.length}:${value}`;
  if (typeof value !== 'object' || value === null) return `${(typeof value).slice(0, 2)}${value};`;
  if (isDate(value)) return `d${value.getTime()}${JSON.stringify(exactnessOf(value)) ?? ''};`;
  if (isBytes(value)) return `x${value.length}:${Buffer.from(value).toString('latin1')}`;
  return value.items ? `${value.bounds}[${value.items.map(boundKey).join('')}]` : `j${value.text.length}:${value.text}`;
}
