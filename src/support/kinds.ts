import { types } from 'node:util';

// `instanceof` fails for values made in another realm, as under Jest or `vm`.
export const isDate = types.isDate;
export const isBytes = types.isUint8Array;
export const isSet = types.isSet as (value: unknown) => value is Set<unknown>;
export const isMap = types.isMap as (value: unknown) => value is Map<unknown, unknown>;

export type Bag = Record<string, unknown>;

/** A class whose instances are `T`, whatever its constructor takes. */
export type Class<T = object> = abstract new (...args: never[]) => T;

export function isObject(value: unknown): value is Bag {
  return typeof value === 'object' && value !== null;
}

export function isPlainObject(value: unknown): value is Bag {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isScalar(value: unknown): boolean {
  return !isObject(value) || isDate(value) || isBytes(value);
}

export function listOf(value: unknown): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value as unknown[];
  return isSet(value) ? [...value] : undefined;
}

/** What a value is, for messages, which never show the value itself. */
export function describeKind(value: unknown): string {
  if (value == null) return 'null';
  if (Array.isArray(value)) return 'an array';
  if (isPlainObject(value)) return 'an object';
  if (!isObject(value)) return `a ${typeof value}`;
  return `an instance of ${value.constructor?.name || Object.prototype.toString.call(value).slice(8, -1)}`;
}

/** Assigns, and treats `__proto__` as the plain name it is in a database. */
function setProperty(target: object, name: string, value: unknown): void {
  if (name !== '__proto__') (target as Bag)[name] = value;
  else Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Assigns at a dotted path, making the objects on the way. It never walks into a shared prototype. */
export function setPath(target: object, path: readonly string[], value: unknown): void {
  let holder = target;
  for (let index = 0; index < path.length - 1; index++) {
    const name = path[index];
    const next = isMap(holder)
      ? holder.get(name)
      : name === '__proto__' && !Object.hasOwn(holder, name)
        ? null
        : (holder as Bag)[name];
    if (isObject(next)) holder = next;
    else assign(holder, name, (holder = {}));
  }
  assign(holder, path[path.length - 1], value);
}

function assign(holder: object, name: string, value: unknown): void {
  if (!isPlainObject(holder) && isMap(holder)) holder.set(name, value);
  else setProperty(holder, name, value);
}

export function splitList(text: string | undefined): string[] {
  return text === undefined
    ? []
    : text
        .split(',')
        .map((part) => part.trim())
        .filter((part) => part !== '');
}

/** The value under a key, made on first use. */
export function ensure<K, V>(
  map: { get(key: K): V | undefined; set(key: NoInfer<K>, value: NoInfer<V>): unknown },
  key: K,
  make: () => NoInfer<V>,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}
