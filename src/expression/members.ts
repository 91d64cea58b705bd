import { Fault } from '../support/errors';
import {
  type Bag,
  describeKind,
  isBytes,
  isDate,
  isMap,
  isObject,
  isPlainObject,
  isSet,
  listOf,
} from '../support/kinds';
import { suggest } from '../support/suggest';
import { settled } from './promised';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** What a read gives for a property that the object lacks. */
export const MISSING: unique symbol = Symbol('missing');

/** An entry of a Map or object, as Java's `Map.Entry`. */
export class Entry {
  constructor(
    readonly key: unknown,
    readonly value: unknown,
  ) {}
}

export function isBuiltIn(value: object): boolean {
  return Array.isArray(value) || isMap(value) || isSet(value) || isDate(value) || isBytes(value);
}

/** A member of the object or of its classes. The root prototype, and so all of `Object`, is out of reach. */
function descriptorOf(target: object, name: string): PropertyDescriptor | undefined {
  const own = Object.getOwnPropertyDescriptor(target, name);
  if (own || name === 'constructor' || isBuiltIn(target)) return own;
  let holder = Object.getPrototypeOf(target) as object | null;
  for (; holder && Object.getPrototypeOf(holder) !== null; holder = Object.getPrototypeOf(holder) as object) {
    const inherited = Object.getOwnPropertyDescriptor(holder, name);
    if (inherited) return inherited;
  }
  return undefined;
}

export function methodOf(target: unknown, name: string): Method | undefined {
  const value: unknown = isObject(target) ? descriptorOf(target, name)?.value : undefined;
  return typeof value === 'function' ? (value as Method) : undefined;
}

/** Reads a member for a mapper, which gets the value of a lazy property and never its promise. */
export function readSettled(target: unknown, name: string): unknown {
  return settled(readMember(settled(target), name), name);
}

/** Reads a property, an accessor, or a getter by its own name or its property's. A function is never a value. */
export function readMember(target: unknown, name: string): unknown {
  if (typeof target !== 'object' || target === null) {
    return typeof target === 'string' ? sizeMember(target.length, name) : MISSING;
  }
  if (Object.hasOwn(target, name)) {
    const value = (target as Bag)[name];
    return typeof value === 'function' ? callIfGetter(target, name, value as Method) : (value ?? null);
  }
  // An absent filter is common, so a plain object is spared the search of its classes.
  if (Object.getPrototypeOf(target) === Object.prototype && !mayHaveGetters(target as Bag)) return MISSING;
  if (isMap(target)) return target.has(name) ? (target.get(name) ?? null) : MISSING;
  if (isSet(target)) return sizeMember(target.size, name);
  if (Array.isArray(target) || isBytes(target)) return sizeMember(target.length, name);
  if (isDate(target)) return name === 'time' || name === 'getTime' ? target.getTime() : MISSING;
  const inherited = descriptorOf(target, name);
  if (inherited && typeof inherited.value !== 'function') return (target as Bag)[name] ?? null;
  const capitalised = name.charAt(0).toUpperCase() + name.slice(1);
  const getter = methodOf(target, `get${capitalised}`) ?? methodOf(target, `is${capitalised}`);
  if (getter) return getter.call(target) ?? null;
  return inherited ? callIfGetter(target, name, inherited.value as Method) : MISSING;
}

const GETTER_NAME = /^(?:get|is|has)(\p{Lu})(.*)$/u;

/** OGNL calls `x.getName` and `x.isOpen` although they have no brackets. */
function callIfGetter(target: object, name: string, method: Method): unknown {
  return GETTER_NAME.test(name) && method.length === 0 ? (method.call(target) ?? null) : MISSING;
}

/** `name` for `getName`, since a plain object stands for a Java bean that has such a getter. */
export function propertyOfGetter(name: string): string | undefined {
  const getter = GETTER_NAME.exec(name);
  return getter && !name.startsWith('has') ? getter[1].toLowerCase() + getter[2] : undefined;
}

/** Whether a member is there and is not `undefined`. Null counts as there. */
export function isDefined(target: unknown, name: string): boolean {
  if (isMap(target)) return target.get(name) !== undefined;
  if (!isObject(target) || readMember(target, name) === MISSING) return false;
  return !(name in target) || target[name] !== undefined;
}

/** The property that differs from `name` only in letter case and underscores, if the object has one. */
export function lookalikeOf(target: unknown, name: string): string | undefined {
  if (!isObject(target) || Array.isArray(target)) return undefined;
  const wanted = looseName(name);
  const names = isMap(target) ? [...target.keys()].map(String) : Object.keys(target);
  return names.find((own) => looseName(own) === wanted);
}

/** The same for `user_id`, `userId` and `USERID`. */
export function looseName(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}

function mayHaveGetters(target: Bag): boolean {
  for (const name in target) if (name.startsWith('get') || name.startsWith('is')) return true;
  return false;
}

function sizeMember(size: number, name: string): unknown {
  if (name === 'size' || name === 'length') return size;
  return name === 'empty' || name === 'isEmpty' ? size === 0 : MISSING;
}

export function entriesOf(value: unknown): [unknown, unknown][] | undefined {
  if (isMap(value)) return [...value];
  return isPlainObject(value) ? Object.entries(value) : undefined;
}

/** OGNL's `map.size`, `map.keys` and `map.values`, for a map with no entry of that name. */
export function readMapMember(target: unknown, name: string): unknown {
  const entries = ['size', 'keys', 'keySet', 'values', 'isEmpty'].includes(name) ? entriesOf(target) : undefined;
  if (!entries) return MISSING;
  if (name === 'size' || name === 'isEmpty') return sizeMember(entries.length, name);
  return entries.map(([key, value]) => (name === 'values' ? value : key));
}

export function readIndex(target: unknown, index: unknown): unknown {
  if (isMap(target) && target.has(index)) return target.get(index) ?? null;
  const items = listOf(target);
  if (!items || !/^-?\d+$/.test(String(index))) return readMember(target, String(index));
  if (!(Number(index) in items)) throw new Fault(`an index is outside a list of ${items.length}`);
  return items[Number(index)] ?? null;
}

/** What a missing property gives: null, or under `strictParameters` an error. */
export function absent(target: unknown, name: string, strict: boolean): null {
  if (!strict) return null;
  const known = isMap(target) ? [...target.keys()].map(String) : isObject(target) ? Object.keys(target) : [];
  throw new Fault(`${describeKind(target)} has no property "${name}".${suggest(name, known)}`);
}
