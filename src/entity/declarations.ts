import { Members } from '../decorators/members';
import type { Class } from '../support/kinds';
import { flag, object, oneOf, text } from '../support/options';

/** `lazy` makes the property a promise that queries on its first `await`. `never` leaves it undefined. */
export type Fetch = 'eager' | 'lazy' | 'never';

export interface EntityOptions {
  /** Default: the class's name in snake_case. It may be `schema.table`. */
  table?: string;
  /** On the base class: one table for all classes (the default), or one each, joined by id. */
  inheritance?: 'single' | 'joined';
  /** On the base class of a single table: the column that names the class. Default `dtype`. */
  discriminatorColumn?: string;
  /** Default: the class's name. */
  discriminatorValue?: string;
}

export interface IdOptions {
  /** Default: the property's name in snake_case. */
  name?: string;
  javaType?: string;
  typeHandler?: string;
}

export interface ColumnOptions extends IdOptions {
  /** Default `eager`. */
  fetch?: Fetch;
}

export interface RelationOptions {
  /** Default `lazy`. */
  fetch?: Fetch;
  /** Saves the related entities, and the foreign keys or join rows that tie them, with this one. */
  cascade?: boolean;
  /** On the side that does not own the relation: the property of the other side, which does. */
  mappedBy?: string;
  /** The foreign key's column. Default: the property's name in snake_case and `_id`. */
  joinColumn?: string;
}

export interface ManyToManyOptions extends Omit<RelationOptions, 'joinColumn'> {
  /** Defaults, from `Post` to `Tag`: `post_tag`, `post_id` and `tag_id`. */
  joinTable?: { name?: string; joinColumn?: string; inverseJoinColumn?: string };
}

export type RelationKind = 'OneToOne' | 'OneToMany' | 'ManyToOne' | 'ManyToMany';

export type PropertyDeclaration =
  | { readonly kind: 'Id' | 'Column'; readonly options: ColumnOptions }
  | {
      readonly kind: RelationKind;
      readonly target: () => Class;
      readonly options: RelationOptions & ManyToManyOptions;
    };

const fetch = oneOf('eager', 'lazy', 'never');
const ID = { name: text, javaType: text, typeHandler: text };
const RELATION = { fetch, cascade: flag, mappedBy: text };

export const PROPERTY_RULES = {
  Id: ID,
  Column: { ...ID, fetch },
  OneToOne: { ...RELATION, joinColumn: text },
  OneToMany: { ...RELATION, joinColumn: text },
  ManyToOne: { fetch, cascade: flag, joinColumn: text },
  ManyToMany: { ...RELATION, joinTable: object },
};
export const JOIN_TABLE_RULES = { name: text, joinColumn: text, inverseJoinColumn: text };
export const ENTITY_RULES = {
  table: text,
  inheritance: oneOf('single', 'joined'),
  discriminatorColumn: text,
  discriminatorValue: text,
};

export const properties = new Members<PropertyDeclaration>();
export const entities = new WeakMap<Class, { readonly options: EntityOptions; readonly subclasses: Class[] }>();

/** The nearest class above it that is an entity. One that is not only lends its properties. */
export function baseEntityOf(type: Class): Class | undefined {
  const base = Object.getPrototypeOf(type) as Class;
  return typeof base !== 'function' ? undefined : entities.has(base) ? base : baseEntityOf(base);
}
