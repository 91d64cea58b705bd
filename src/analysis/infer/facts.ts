import type { ColumnKind } from '../../values/column';
import type { Override } from '../schema/overrides';

/** What a JSON value that the SQL builds holds. */
export type JsonShape =
  | { readonly kind: 'object'; readonly members: ReadonlyMap<string, Fact> }
  | { readonly kind: 'array'; readonly item: Fact };

export interface SqlType {
  readonly kind: ColumnKind;
  readonly typeName?: string;
  readonly itemKind?: ColumnKind;
  /** It is an array that the SQL builds from values that are not null. */
  readonly hasNoNulls?: boolean;
  readonly enumValues?: readonly string[];
  /** A `bigint` that a number always holds exactly, such as a count. */
  readonly isSmall?: boolean;
  /** It is this very text. */
  readonly literal?: string;
  readonly json?: JsonShape;
  readonly override?: Override;
}

/** The optional side of an outer join. When a row has no partner there, all of its columns are null. */
export interface Side {
  /** The sides that its ON needs, and which are therefore present whenever it is. */
  readonly needs: readonly Side[];
}

/** What is known of a value. */
export interface Fact {
  /** It has one of these types. There are none for NULL itself, and `undefined` says that nothing is known. */
  readonly types: readonly SqlType[] | undefined;
  /** It can be null even when all of its `sides` are present. */
  readonly nullable: boolean;
  /** The outer joins that it has come through. If it has a value, they are all present. */
  readonly sides: readonly Side[];
  /** The placeholders that it may simply be, and which should therefore have the type that is wanted of it. */
  readonly echoes: readonly number[];
  /** The placeholders that it is a conversion of, and whose null makes it null. */
  readonly carries: readonly number[];
  /** The placeholders whose values bear on its type. */
  readonly typedBy: readonly number[];
}

export const UNKNOWN: Fact = { types: undefined, nullable: true, sides: [], echoes: [], carries: [], typedBy: [] };

export const INTEGER: SqlType = { kind: 'integer' };
export const COUNT: SqlType = { kind: 'bigint', isSmall: true };
export const TEXT: SqlType = { kind: 'text' };
/** What is joined into a text may be a number too. */
export const PRINTABLE: SqlType = { kind: 'text', typeName: 'printable' };
export const BOOLEAN: SqlType = { kind: 'boolean' };
export const DOUBLE: SqlType = { kind: 'double' };

const NUMERIC: readonly ColumnKind[] = ['integer', 'bigint', 'float32', 'double', 'decimal'];

export const canBeNull = ({ nullable, sides }: Fact): boolean => nullable || sides.length > 0;

export function factOf(type: SqlType | readonly SqlType[] | undefined, nullable: boolean): Fact {
  return { ...UNKNOWN, types: type && [type].flat(), nullable };
}

/** Whether it has a known type, which is always one of these kinds. */
export function isOfKind({ types }: Fact, ...kinds: readonly ColumnKind[]): boolean {
  return types !== undefined && types.length > 0 && types.every(({ kind }) => kinds.includes(kind));
}

export const isNumeric = (fact: Fact): boolean => isOfKind(fact, ...NUMERIC);

export function slotsOf(facts: readonly Fact[], list: 'echoes' | 'carries' | 'typedBy'): number[] {
  return [...new Set(facts.flatMap((fact) => fact[list]))];
}

/** A value that is any one of these. */
export function oneOf(facts: readonly Fact[], nullable = facts.some(canBeNull)): Fact {
  const isKnown = facts.every(({ types }) => types);
  return {
    types: isKnown ? distinctTypes(facts.flatMap(({ types }) => types ?? [])) : undefined,
    nullable,
    sides: [],
    echoes: slotsOf(facts, 'echoes'),
    carries: slotsOf(facts, 'carries'),
    typedBy: slotsOf(facts, 'typedBy'),
  };
}

/** A value that is computed from these, and whose type depends on theirs. */
export function computedFrom(facts: readonly Fact[], types: Fact['types'], nullable: boolean): Fact {
  return { ...factOf(types, nullable), typedBy: slotsOf(facts, 'typedBy') };
}

/** A PostgreSQL array of these values. */
export function arrayOfItems(item: Fact, nullable: boolean): Fact {
  const isPlain = item.types?.every(({ kind }) => kind !== 'array' && kind !== 'json') ?? false;
  return computedFrom([item], isPlain ? [{ kind: 'array', hasNoNulls: !canBeNull(item) }] : undefined, nullable);
}

export function keyOfTypes(types: Fact['types']): string {
  return JSON.stringify(types ?? null, (_, value: unknown) => (value instanceof Map ? [...value] : value));
}

function distinctTypes(types: readonly SqlType[]): SqlType[] {
  const isLabel = ({ literal }: SqlType): boolean =>
    literal !== undefined && types.some(({ enumValues }) => enumValues?.includes(literal));
  return [...new Map(types.filter((type) => !isLabel(type)).map((type) => [keyOfTypes([type]), type])).values()];
}

/** The sides that are certainly present when a value is not null. */
export function sidesProvenBy({ sides }: Fact): Set<Side> {
  const proven = new Set(sides);
  // A Set's iterator also visits what is added on the way.
  for (const side of proven) for (const needed of side.needs) proven.add(needed);
  return proven;
}

/** The same facts for another use of their CTE, whose joins find their partners by themselves. */
export function withOwnSides<T extends Fact>(facts: readonly T[]): T[] {
  const copies = new Map<Side, Side>();
  const copyOf = (side: Side): Side => {
    if (!copies.has(side)) copies.set(side, { needs: side.needs.map(copyOf) });
    return copies.get(side) as Side;
  };
  return facts.map((fact) => ({ ...fact, sides: fact.sides.map(copyOf) }));
}
