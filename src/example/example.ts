import { TybatisError } from '../support/errors';
import { suggest } from '../support/suggest';
import { type Criterion, criterionOf, type ExampleColumn } from './criteria';

/** The conditions of one group, by the name of their list. */
type Group = Map<string, Criterion[]>;

const MAIN_LIST = 'criteria';

/**
 * Builds the filter and order of a mapper that MyBatis Generator wrote, in place of its Java Example class. `T` gives the
 * type of each column. Only the columns given to the constructor can become SQL, and every value is bound.
 *
 * @example
 * ```ts
 * const example = new Example<{ name: string; price: number }>({
 *   name: { column: 'name', javaType: 'String' },
 *   price: { column: 'price', javaType: 'Integer' },
 * });
 * example.where('price', 'between', 50, 90).or().where('name', 'like', 'P%').orderBy('price', 'desc');
 * ```
 */
export class Example<T> {
  readonly #columns: ReadonlyMap<string, ExampleColumn>;
  readonly #groups: Group[] = [];
  readonly #order: string[] = [];
  #startsGroup = true;
  #distinct = false;

  /** Makes an example with no conditions, which matches every row. */
  constructor(columns: Record<keyof T & string, ExampleColumn>) {
    this.#columns = new Map(Object.entries<ExampleColumn>(columns));
  }

  /**
   * Adds the condition that a column is NULL, or is not. The conditions of a group must all hold.
   *
   * @throws `INVALID_PARAMETER` if the property or the operator is unknown.
   */
  where(property: keyof T & string, operator: 'is null' | 'is not null'): this;
  /**
   * Adds a comparison of a column with a value. The conditions of a group must all hold.
   *
   * @throws `INVALID_PARAMETER` if the property or the operator is unknown, or the value is null or of another type.
   */
  where<K extends keyof T & string>(property: K, operator: '=' | '<>' | '<' | '<=' | '>' | '>=', value: T[K]): this;
  /**
   * Adds the condition that a text column matches a pattern, in which `%` and `_` are wildcards.
   *
   * @throws `INVALID_PARAMETER` if the property or the operator is unknown, or the pattern is not a string.
   */
  where<K extends keyof T & string>(property: K, operator: 'like' | 'not like', pattern: T[K] & string): this;
  /**
   * Adds the condition that a column has one of these values, or none of them.
   *
   * @throws `INVALID_PARAMETER` if the property or the operator is unknown, the list is empty, or a value does not fit.
   */
  where<K extends keyof T & string>(property: K, operator: 'in' | 'not in', values: readonly T[K][]): this;
  /**
   * Adds the condition that a column lies between two values, which both count as inside, or that it does not.
   *
   * @throws `INVALID_PARAMETER` if the property or the operator is unknown, or a value is null or of another type.
   */
  where<K extends keyof T & string>(property: K, operator: 'between' | 'not between', from: T[K], to: T[K]): this;
  where(property: string, operator: string, ...values: unknown[]): this {
    const column = this.#columnOf(property);
    const criterion = criterionOf(property, column, { operator, values });
    if (this.#startsGroup) this.#groups.push(this.#emptyGroup());
    this.#startsGroup = false;
    const list = criterion.noValue ? MAIN_LIST : (column.list ?? MAIN_LIST);
    this.#groups.at(-1)?.get(list)?.push(criterion);
    return this;
  }

  /** Starts another group of conditions. A row matches if it meets any one group. */
  or(): this {
    this.#startsGroup = true;
    return this;
  }

  /**
   * Orders by a column, after those of earlier calls.
   *
   * @throws `INVALID_PARAMETER` if the property or the direction is unknown.
   */
  orderBy(property: keyof T & string, direction: 'asc' | 'desc' = 'asc'): this {
    const { column } = this.#columnOf(property);
    if (direction !== 'asc' && direction !== 'desc') {
      throw new TybatisError('INVALID_PARAMETER', "The direction of an order must be 'asc' or 'desc'.");
    }
    this.#order.push(`${column} ${direction}`);
    return this;
  }

  /** Makes the select give each distinct row once. */
  selectDistinct(): this {
    this.#distinct = true;
    return this;
  }

  /** @internal The XML reads this and the two below. */
  get distinct(): boolean {
    return this.#distinct;
  }

  /** @internal */
  get orderByClause(): string | null {
    return this.#order.length > 0 ? this.#order.join(', ') : null;
  }

  /** @internal */
  get oredCriteria(): object[] {
    return this.#groups.map((group) => {
      const lists = [...group].map(([name, criteria]) => [name, [...criteria]]);
      return { ...Object.fromEntries(lists), allCriteria: [...group.values()].flat(), valid: true } as object;
    });
  }

  #emptyGroup(): Group {
    const lists = [...this.#columns.values()].map(({ list }) => list ?? MAIN_LIST);
    return new Map([MAIN_LIST, ...lists].map((name) => [name, []]));
  }

  #columnOf(property: string): ExampleColumn {
    const column = this.#columns.get(property);
    if (column) return column;
    const shown = String(property).slice(0, 100);
    throw new TybatisError(
      'INVALID_PARAMETER',
      `${this.constructor.name} has no property ${JSON.stringify(shown)}.${suggest(shown, this.#columns.keys())}`,
    );
  }
}
