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

/** Reads a property, a getter, `getName()` or `isName()`. A function is never a value. */
export function readMember(target: unknown, name: string): unknown {
  if (typeof target !== 'object' || target === null) {
    return typeof target === 'string' ? sizeMember(target.length, name) : MISSING;
  }
  if (Object.hasOwn(target, name)) {
    const value = (target as Bag)[name];
    return typeof value === 'function' ? MISSING : (value ?? null);
  }
  // An absent filter is common, so a plain object is spared the search of its classes.
  if (Object.getPrototypeOf(target) === Object.prototype && !mayHaveGetters(target as Bag)) return MISSING;
  if (isMap(target)) return target.has(name) ? (target.get(name) ?? null) : MISSING;
  if (isSet(target)) return sizeMember(target.size, name);
  if (Array.isArray(target) || isBytes(target)) return sizeMember(target.length, name);
  if (isDate(target)) return name === 'time' ? target.getTime() : MISSING;
  const inherited = descriptorOf(target, name);
  if (inherited && typeof inherited.value !== 'function') return (target as Bag)[name] ?? null;
  const capitalised = name.charAt(0).toUpperCase() + name.slice(1);
  const getter = methodOf(target, `get${capitalised}`) ?? methodOf(target, `is${capitalised}`);
  return getter ? (getter.call(target) ?? null) : MISSING;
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
