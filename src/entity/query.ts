import type { Catalog } from '../mapper/catalog';
import { TybatisError } from '../support/errors';
import { type Bag, describeKind, isPlainObject } from '../support/kinds';
import { suggest } from '../support/suggest';
import { writerFor } from '../values/bind';
import { testOf } from './conditions';
import { asSubstituted, isRelation, Layout, type Stored, storedIn } from './layout';
import type { EntityModel } from './model';

/** SQL of our own making, or a value to bind. The statements of `EntityDocument` loop over these. */
export type Part = { readonly sql: string } | { readonly sql: null; readonly value: unknown };

const sql = (text: string): Part => ({ sql: text });
const bound = (value: unknown): Part => ({ sql: null, value });

/** Turns the `where` and `orderBy` of a call into SQL. Names come from the entity alone, and values are bound. */
export class QueryBuilder {
  readonly #model: EntityModel;
  readonly #catalog: Catalog;
  readonly #layout: Layout;
  readonly #stored: readonly Stored[];

  constructor(model: EntityModel, catalog: Catalog) {
    this.#model = model;
    this.#catalog = catalog;
    this.#layout = new Layout(model, catalog.dialect);
    this.#stored = [
      ...model.ids.map((source) => ({ source, column: source.column })),
      ...model.lineage.flatMap(storedIn),
    ];
  }

  /** An object is met when all of its properties are, and an array when one of its objects is. */
  where(given: unknown = {}): Part[] {
    const alternatives = (Array.isArray(given) ? given : [given]).map((each: unknown) => {
      if (!isPlainObject(each))
        throw invalid(`"where" takes an object or an array of them, not ${describeKind(each)}.`);
      return allOf(Object.entries(each).map(([property, test]) => this.#test(this.#find(property), test)));
    });
    return anyOf(alternatives);
  }

  /** The ids come last, so that no two entities tie. */
  order(given: unknown = {}): string {
    if (!isPlainObject(given))
      throw invalid(`"orderBy" takes an object such as { name: 'asc' }, not ${describeKind(given)}.`);
    const directions = new Map(Object.entries(given));
    for (const { property } of this.#model.ids) if (!directions.has(property)) directions.set(property, 'asc');
    const terms = [...directions].map(([property, direction]) => {
      const name = this.#nameOf(this.#find(property));
      if (direction === 'asc' || direction === 'desc') return `${name} ${direction}`;
      throw invalid(`The order of ${this.#model.name}.${property} must be 'asc' or 'desc'.`);
    });
    return terms.join(', ');
  }

  #find(property: string): Stored {
    const found = this.#stored.find(({ source }) => source.property === property);
    if (found) return found;
    const known = this.#stored.map(({ source }) => source.property);
    throw invalid(`${this.#model.name} has no column or foreign key "${property}".${suggest(property, known)}`);
  }

  #nameOf({ source, column }: Stored): string {
    return asSubstituted(this.#layout.column(source.owner, column));
  }

  #test(stored: Stored, given: unknown): Part[] {
    const name = this.#nameOf(stored);
    const test = testOf(given);
    switch (test.kind) {
      case 'in':
        return this.#isOneOf(
          name,
          test.values.map((value) => this.#toDatabase(stored, value)),
        );
      case 'compare': {
        const value = this.#toDatabase(stored, test.value);
        if (value === null) throw invalid(`${this.#describe(stored)} cannot be greater or less than null.`);
        return [sql(`${name} ${test.operator}`), bound(value)];
      }
      case 'like':
        // A backslash as the escape would have to be written differently under each of MySQL's modes.
        return [sql(`${name} like`), bound(withOwnEscape(test.pattern)), sql("escape '!'")];
      case 'not':
        if (test.inner === null) return [sql(`${name} is not null`)];
        return [sql('('), ...this.#test(stored, test.inner), sql(') is not true')];
      case 'all':
        return allOf(test.parts.map((part) => this.#test(stored, part)));
    }
  }

  #isOneOf(name: string, values: readonly unknown[]): Part[] {
    const present = values.filter((value) => value !== null);
    const isIn = (items: readonly unknown[]): Part[] =>
      items.length === 1
        ? [sql(`${name} =`), bound(items[0])]
        : [
            sql(`${name} in (`),
            ...joined(
              items.map((item) => [bound(item)]),
              ',',
            ),
            sql(')'),
          ];
    const alternatives = present.length < values.length ? [[sql(`${name} is null`)]] : [];
    if (present.length === 0) return anyOf(alternatives);
    if (this.#catalog.dialect !== 'mysql' || !present.some(isNumeric)) return anyOf([isIn(present), ...alternatives]);

    // MySQL compares text with a number as numbers, so 0 would match any word. A text column has to equal the digits.
    const digits = present.map((value) =>
      isNumeric(value) ? String(typeof value === 'boolean' ? Number(value) : value) : value,
    );
    const isNoMerePrefix = anyOf([[sql(`charset(${name}) = 'binary'`)], isIn(digits)]);
    return anyOf([allOf([isIn(present), isNoMerePrefix]), ...alternatives]);
  }

  #toDatabase(stored: Stored, given: unknown): unknown {
    const { source } = stored;
    const column = isRelation(source) ? source.target.id : source;
    const isEntity = isRelation(source) && (isPlainObject(given) || Object(given) instanceof source.target.root.type);
    const value = isEntity ? ((given as Bag)[column.property] ?? undefined) : given;
    // Leaving the condition out would match more than was meant.
    if (value === undefined) {
      throw invalid(
        `The condition on ${this.#describe(stored)} has ${isEntity ? 'an entity with no id' : 'undefined'}. Leave the property out, or pass null.`,
      );
    }
    const write = writerFor(column, this.#catalog.registry);
    return write && value !== null ? write(value) : value;
  }

  #describe({ source }: Stored): string {
    return `${this.#model.name}.${source.property}`;
  }
}

function isNumeric(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
}

function withOwnEscape(pattern: string): string {
  return pattern.replace(/\\([^])|!/g, (_, escaped = '!') => ('%_!'.includes(escaped) ? `!${escaped}` : escaped));
}

function allOf(conditions: readonly Part[][]): Part[] {
  return conditions.length === 0 ? [sql('true')] : bracketed(conditions, 'and');
}

function anyOf(conditions: readonly Part[][]): Part[] {
  return conditions.length === 0 ? [sql('false')] : bracketed(conditions, 'or');
}

function bracketed(conditions: readonly Part[][], operator: string): Part[] {
  return conditions.length === 1 ? conditions[0] : [sql('('), ...joined(conditions, operator), sql(')')];
}

function joined(items: readonly Part[][], separator: string): Part[] {
  return items.flatMap((item, at) => (at === 0 ? item : [sql(separator), ...item]));
}

function invalid(message: string): TybatisError {
  return new TybatisError('INVALID_PARAMETER', message);
}
