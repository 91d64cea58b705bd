import { Fault } from '../support/errors';
import { describeKind, isDate, isMap, isObject, isSet, listOf } from '../support/kinds';
import { suggest } from '../support/suggest';
import { entriesOf, Entry, methodOf, MISSING, propertyOfGetter, readIndex, readMember, readSettled } from './members';
import { compare, equals, toNumber, toText } from './operators';
import { settled } from './promised';

type Methods<T> = Readonly<Record<string, (target: T, ...args: unknown[]) => unknown>>;

function text(value: unknown): string {
  if (value == null) throw new Fault('a string method is given null');
  return toText(value);
}

const int = (value: unknown): number => Math.trunc(Number(toNumber(value)));

function pattern(source: unknown, flags: string, whole = false): RegExp {
  const [, inline = '', body] = /^(?:\(\?([ims]+)\))?([^]*)$/.exec(text(source)) as RegExpExecArray;
  try {
    return new RegExp(whole ? `^(?:${body})$` : body, flags + inline + (body.includes('\\p{') ? 'u' : ''));
  } catch {
    throw new Fault('its regular expression is not valid');
  }
}

function checkRange(length: number, start: number, end: number): [number, number] {
  if (start < 0 || end > length || start > end) throw new Fault(`a range is outside a length of ${length}`);
  return [start, end];
}

/** Java leaves captured groups out and, with no limit, drops empty strings at the end. */
function split(target: string, separator: unknown, limit: unknown = 0): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { 0: found, index } of target.matchAll(pattern(separator, 'g'))) {
    if (parts.length === int(limit) - 1) break;
    if (found === '' && index === 0) continue;
    parts.push(target.slice(from, index));
    from = index + found.length;
  }
  if (parts.length === 0) return [target];
  parts.push(target.slice(from));
  while (int(limit) === 0 && parts.at(-1) === '') parts.pop();
  return parts;
}

/** Java's replacement text has `$0` and backslash escapes, and no `$&`. */
const replacement = (value: unknown): string =>
  text(value).replace(/\\([^])|\$0|\$(?!\d)/g, (found, escaped?: string) =>
    found === '$0' ? '$&' : (escaped ?? found).replace('$', '$$$$'),
  );

/** Java's `equals` does not turn a string into a number. */
const same = (left: unknown, right: unknown): boolean =>
  (typeof left === 'string') === (typeof right === 'string') && equals(left, right);

const STRING: Methods<string> = {
  length: (s) => s.length,
  size: (s) => s.length,
  isEmpty: (s) => s === '',
  isBlank: (s) => s.trim() === '',
  // Java trims up to U+0020 and no further.
  trim: (s) => s.replace(/^[^!-\uffff]+|(?<=[!-\uffff])[^!-\uffff]+$/g, ''),
  strip: (s) => s.trim(),
  stripLeading: (s) => s.trimStart(),
  stripTrailing: (s) => s.trimEnd(),
  toUpperCase: (s) => s.toUpperCase(),
  toLowerCase: (s) => s.toLowerCase(),
  equalsIgnoreCase: (s, other) => typeof other === 'string' && s.toLowerCase() === other.toLowerCase(),
  compareToIgnoreCase: (s, other) => compare(s.toLowerCase(), text(other).toLowerCase()),
  contentEquals: (s, other) => s === text(other),
  contains: (s, part) => s.includes(text(part)),
  includes: (s, part) => s.includes(text(part)),
  startsWith: (s, part, from = 0) => s.startsWith(text(part), int(from)),
  endsWith: (s, part) => s.endsWith(text(part)),
  indexOf: (s, part, from = 0) => s.indexOf(text(part), int(from)),
  lastIndexOf: (s, part, from = s.length) => s.lastIndexOf(text(part), int(from)),
  charAt: (s, index) => s.slice(...checkRange(s.length, int(index), int(index) + 1)),
  substring: (s, start, end = s.length) => s.slice(...checkRange(s.length, int(start), int(end))),
  concat: (s, other) => s + text(other),
  repeat: (s, count) => s.repeat(int(count)),
  replace: (s, from, to) => s.replaceAll(text(from), () => text(to)),
  replaceAll: (s, from, to) => s.replace(pattern(from, 'g'), replacement(to)),
  replaceFirst: (s, from, to) => s.replace(pattern(from, ''), replacement(to)),
  matches: (s, source) => pattern(source, '', true).test(s),
  toCharArray: (s) => s.split(''),
  split,
  // A Java enum arrives as its name.
  name: (s) => s,
};

const LIST: Methods<readonly unknown[]> = {
  size: (list) => list.length,
  length: (list) => list.length,
  isEmpty: (list) => list.length === 0,
  get: (list, index) => readIndex(list, int(index)),
  getFirst: (list) => readIndex(list, 0),
  getLast: (list) => readIndex(list, list.length - 1),
  contains: (list, value) => list.some((item) => same(item, value)),
  includes: (list, value) => list.some((item) => same(item, value)),
  containsAll: (list, values) => (listOf(values) ?? [values]).every((value) => list.some((item) => same(item, value))),
  indexOf: (list, value) => list.findIndex((item) => same(item, value)),
  lastIndexOf: (list, value) => list.findLastIndex((item) => same(item, value)),
  subList: (list, start, end) => list.slice(...checkRange(list.length, int(start), int(end))),
  toArray: (list) => list,
  iterator: (list) => list,
};

const entries = (map: object): [unknown, unknown][] => entriesOf(map) ?? Object.entries(map);
const has = (map: object, key: unknown): boolean => (isMap(map) ? map.has(key) : Object.hasOwn(map, toText(key)));
const get = (map: object, key: unknown): unknown => (isMap(map) ? map.get(key) : readMember(map, toText(key)));

const MAP: Methods<object> = {
  size: (map) => entries(map).length,
  isEmpty: (map) => entries(map).length === 0,
  get: (map, key) => (has(map, key) ? get(map, key) : null),
  getOrDefault: (map, key, fallback) => (has(map, key) ? get(map, key) : fallback),
  containsKey: has,
  containsValue: (map, value) => entries(map).some(([, item]) => same(item, value)),
  keySet: (map) => entries(map).map(([key]) => key),
  keys: (map) => entries(map).map(([key]) => key),
  values: (map) => entries(map).map(([, value]) => value),
  entrySet: (map) => entries(map).map(([key, value]) => new Entry(key, value)),
};

const DATE: Methods<Date> = {
  getTime: (date) => date.getTime(),
  before: (date, other) => compare(date, other) < 0,
  after: (date, other) => compare(date, other) > 0,
  isBefore: (date, other) => compare(date, other) < 0,
  isAfter: (date, other) => compare(date, other) > 0,
};

const ANY: Methods<unknown> = {
  equals: same,
  compareTo: (value, other) => Math.sign(compare(value, other)),
  toString: (value: unknown) => toText(value),
  intValue: int,
  longValue: (value) => (typeof toNumber(value) === 'bigint' ? toNumber(value) : int(value)),
  doubleValue: (value) => Number(toNumber(value)),
  floatValue: (value) => Number(toNumber(value)),
  booleanValue: (value) => value,
  signum: (value) => Math.sign(compare(value, 0)),
};

function methodsFor(target: unknown): [Methods<never>, unknown] {
  if (typeof target === 'string') return [STRING, target];
  if (Array.isArray(target) || isSet(target)) return [LIST, listOf(target)];
  if (isDate(target)) return [DATE, target];
  return [isObject(target) ? MAP : {}, target];
}

/** Calls the object's own method, or Java's method of that name, or reads the property that a getter stands for. */
export function callMethod(target: unknown, name: string, args: unknown[]): unknown {
  const own = methodOf(target, name);
  if (own) return settled(own.apply(target, args), name) ?? null;
  const [methods, receiver] = methodsFor(target);
  const table = Object.hasOwn(methods, name) ? methods : Object.hasOwn(ANY, name) ? ANY : undefined;
  if (table) {
    const result = table[name](receiver as never, ...args);
    return result === MISSING ? null : (result ?? null);
  }
  if (isObject(target) && args.length === 0) {
    // `user.getName()` and a record's `user.name()` both read `name`.
    const getter = propertyOfGetter(name);
    const value = readSettled(target, getter ?? name);
    if (value !== MISSING) return value;
    if (getter && name !== 'getClass' && methods === MAP) return null;
  }
  throw new Fault(
    `${describeKind(target)} has no method ${name}().${suggest(name, [...Object.keys(methods), ...Object.keys(ANY)])}`,
  );
}

const JAVA_TYPES: readonly [RegExp, (value: unknown) => boolean][] = [
  [/^(String|CharSequence)$/, (value) => typeof value === 'string'],
  [/^(Integer|Long|Short|BigInteger)$/, (value) => Number.isInteger(value) || typeof value === 'bigint'],
  [/^(Double|Float|BigDecimal)$/, (value) => typeof value === 'number' && !Number.isInteger(value)],
  [/^Number$/, (value) => typeof value === 'number' || typeof value === 'bigint'],
  [/^Boolean$/, (value) => typeof value === 'boolean'],
  [/^(Date|Timestamp|Instant|LocalDateTime)$/, isDate],
  [/^(Array)?List$/, Array.isArray],
  [/^(Hash)?Set$/, isSet],
  [/^(Collection|Iterable)$/, (value) => listOf(value) !== undefined],
  [/^(Linked)?(Hash)?Map$/, (value) => entriesOf(value) !== undefined],
];

/** Java's common types by what stands for them here, and any other class by its simple name. */
export function instanceTest(type: string): (value: unknown) => boolean {
  const simple = type.replace(/^.*[.$]/, '');
  const hasClass = (value: unknown): boolean => {
    const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : null;
    return isObject(prototype) && (prototype.constructor?.name === simple || hasClass(prototype));
  };
  return JAVA_TYPES.find(([names]) => names.test(simple))?.[1] ?? hasClass;
}
