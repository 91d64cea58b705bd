import { ensure } from '../../support/kinds';
import type { PropertyType } from '../../values/property-type';
import type { Findings, Origin } from '../findings';
import type { PropertyTypes } from './context';

/** What one method passes to its statement. */
export interface StatementUse {
  /** The full id of the statement. */
  readonly id: string;
  /** `undefined` if there is nothing to declare. */
  readonly types: string | PropertyTypes | undefined;
  /** The method is that of a generic interface, and its type variables stand for nothing yet. */
  readonly isGeneric: boolean;
  /** An argument is an enum, or has one. */
  readonly hasEnum: boolean;
  readonly at: Origin;
}

const isSame = (left: unknown, right: unknown): boolean => JSON.stringify(left) === JSON.stringify(right);

/** The `parameterTypes` option. Overloads and inheriting mappers share a statement, which gets what they agree on. */
export function parameterTypesOf(
  uses: readonly StatementUse[],
  findings: Findings,
): Record<string, string | PropertyTypes> {
  const byId = new Map<string, StatementUse[]>();
  for (const use of uses) ensure(byId, use.id, () => []).push(use);
  const entries = [...byId].flatMap(([id, all]) => {
    const concrete = all.filter(({ isGeneric }) => !isGeneric);
    const counted = concrete.length > 0 ? concrete : all;
    const types = agreedBy(counted);
    const loser = counted.find((use) => use.hasEnum && !isSame(use.types, types));
    if (loser) {
      const message = `The methods that share ${id} take different types, so it may not see the fields of their enums.`;
      findings.add('differs', loser.at, message);
    }
    return types === undefined ? [] : [[id, types] as const];
  });
  return Object.fromEntries(entries);
}

function agreedBy(uses: readonly StatementUse[]): StatementUse['types'] {
  const [{ types: first }] = uses;
  if (uses.every(({ types }) => isSame(types, first))) return first;
  const named = uses.flatMap(({ types }) => (typeof types === 'object' ? [Object.entries(types)] : []));
  if (named.length < uses.length) return undefined;
  // The place counts too, since the SQL may say `param1`.
  const agreed = (entry: [string, PropertyType], at: number): [string, PropertyType] =>
    named.every((other) => isSame(other[at], entry)) ? entry : [entry[0], 'Object'];
  return Object.fromEntries(named.flatMap((entries) => entries.map(agreed)));
}
