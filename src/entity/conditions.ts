import type { Condition } from '../session/repository';
import { TybatisError } from '../support/errors';
import { describeKind, listOf } from '../support/kinds';

export type Test =
  | { readonly kind: 'compare'; readonly operator: '>' | '>=' | '<' | '<='; readonly value: unknown }
  | { readonly kind: 'like'; readonly pattern: string }
  | { readonly kind: 'in'; readonly values: readonly unknown[] }
  | { readonly kind: 'not'; readonly inner: unknown }
  | { readonly kind: 'all'; readonly parts: readonly unknown[] };

/** Only `is` makes these, so data from a request can never pass for one. */
const tests = new WeakMap<object, Test>();

/** A plain value is a test for equality. */
export function testOf(given: unknown): Test {
  return tests.get(given as object) ?? { kind: 'in', values: [given] };
}

function condition<V>(test: Test): Condition<V> {
  const made = Object.freeze({}) as Condition<V>;
  tests.set(made, test);
  return made;
}

/** The conditions of an entity's `where`, other than equality. */
export interface Conditions {
  /** Greater than the value. */
  gt<V>(value: V): Condition<V>;
  /** Greater than or equal to the value. */
  gte<V>(value: V): Condition<V>;
  /** Less than the value. */
  lt<V>(value: V): Condition<V>;
  /** Less than or equal to the value. */
  lte<V>(value: V): Condition<V>;
  /** From `least` to `most`, with both. */
  between<V>(least: V, most: V): Condition<V>;
  /** Equal to one of the values, which may include `null`. An empty list matches nothing. */
  in<const V>(values: readonly V[] | ReadonlySet<V>): Condition<V>;
  /** Matches a LIKE pattern, in which `%` is any text, `_` is any character, and a backslash escapes. */
  like(pattern: string): Condition<string>;
  /** Has this text in it, with no wildcards. */
  containing(text: string): Condition<string>;
  /** Matches exactly the entities that a value or condition does not, also those whose column is NULL. */
  not<const V>(valueOrCondition: V | Condition<V>): Condition<V>;
  /** Meets every one of the conditions. */
  all<V>(...conditions: Condition<V>[]): Condition<V>;
}

/**
 * Makes the conditions of an entity's `where`.
 *
 * @example
 * ```ts
 * await factory.getRepository(User).selectMany({ where: { id: is.gt(100), fullName: is.like('A%') } });
 * ```
 */
export const is: Conditions = {
  gt: (value) => condition({ kind: 'compare', operator: '>', value }),
  gte: (value) => condition({ kind: 'compare', operator: '>=', value }),
  lt: (value) => condition({ kind: 'compare', operator: '<', value }),
  lte: (value) => condition({ kind: 'compare', operator: '<=', value }),
  between: (least, most) => is.all(is.gte(least), is.lte(most)),
  in: (values) => condition({ kind: 'in', values: [...(listOf(values) ?? refuse('in', 'an array', values))] }),
  like: (pattern) => condition({ kind: 'like', pattern: textFor('like', pattern) }),
  containing: (text) => is.like(`%${textFor('containing', text).replace(/[\\%_]/g, '\\$&')}%`),
  not: (inner) => condition({ kind: 'not', inner }),
  all: (...parts) => condition({ kind: 'all', parts }),
};

function textFor(name: string, given: unknown): string {
  return typeof given === 'string' ? given : refuse(name, 'a string', given);
}

function refuse(name: string, expected: string, given: unknown): never {
  throw new TybatisError('INVALID_PARAMETER', `is.${name} takes ${expected}, not ${describeKind(given)}.`);
}
