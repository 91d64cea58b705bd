import type { Schema, Table } from '../schema/schema';
import type { Expression, Insert, Query } from '../tree/nodes';
import { type Fact, PRINTABLE, type SqlType } from './facts';
import type { Output, Scope } from './scope';

/** One thing that the SQL says of a placeholder. */
export interface Expectation {
  readonly type?: SqlType;
  /** The type is only a likely one, which counts when nothing else is known. */
  readonly isHint?: boolean;
  /** It is calculated with, so a fraction is as good as a whole number. */
  readonly isOperand?: boolean;
  /** Null has a meaning there. */
  readonly acceptsNull?: boolean;
}

/** Legal SQL that is most likely a mistake, or a value that its column cannot hold. */
export type Oddity =
  | { readonly kind: 'compared with null' }
  | { readonly kind: 'null stored'; readonly column: string }
  | { readonly kind: 'ordered by value'; readonly slot: number }
  | {
      readonly kind: 'not a label';
      readonly text: string;
      readonly labels: readonly string[];
      readonly isStored: boolean;
    };

/** What is known of a statement beyond its tree. */
export interface Given {
  valueOf(slot: number): Fact;
  /** It has text that only the caller knows, which may undo any condition with an OR. */
  readonly hasOpenText?: boolean;
}

/** What the inference of one statement shares, and what it gathers on the way. */
export class Context {
  /** By the position of the placeholder. */
  readonly expectations = new Map<number, Expectation[]>();
  readonly oddities: Oddity[] = [];
  readonly inserts = new Map<Insert, Table>();

  constructor(
    readonly schema: Schema,
    readonly given: Given,
    /** Queries and expressions hold each other, and their files may not. */
    private readonly rules: {
      query(query: Query, scope: Scope, context: Context): readonly Output[] | undefined;
      expression(expression: Expression, scope: Scope, context: Context): Fact;
    },
  ) {}

  get dialect(): Schema['dialect'] {
    return this.schema.dialect;
  }

  /** The columns of a query, or `undefined` if not even their number is known. */
  query(query: Query, scope: Scope): readonly Output[] | undefined {
    return this.rules.query(query, scope, this);
  }

  expression(expression: Expression, scope: Scope): Fact {
    return this.rules.expression(expression, scope, this);
  }

  expect(slots: readonly number[], expectation: Expectation): void {
    for (const slot of slots) this.expectations.set(slot, [...(this.expectations.get(slot) ?? []), expectation]);
  }

  /** The two are compared, or stand in for each other, so a placeholder in one takes the type of the other. */
  pair(one: Fact, other: Fact): void {
    this.#expectLike(one, other);
    this.#expectLike(other, one);
  }

  acceptNull({ echoes, carries }: Fact): void {
    this.expect([...echoes, ...carries], { acceptsNull: true });
  }

  #expectLike({ echoes }: Fact, { types = [] }: Fact): void {
    // A column says more than a literal beside it.
    const type = types.find(({ typeName }) => typeName !== undefined) ?? types[0];
    // Of an array that the SQL builds, only the server knows the items.
    if (!type || (type.kind === 'array' && !type.itemKind)) return;
    const isLiteral = type.literal !== undefined;
    this.expect(echoes, { type: isLiteral ? { kind: type.kind } : type, isHint: isLiteral || type === PRINTABLE });
  }
}
