import { Members } from '../decorators/members';
import type { Class } from '../support/kinds';
import { flag, object, oneOf, text } from '../support/options';

/**
 * When a property is loaded. `eager` loads it with the entity, `lazy` makes it a promise that queries when it is first
 * awaited, and `never` leaves it `undefined`.
 */
export type Fetch = 'eager' | 'lazy' | 'never';

/** The options of `@Entity`. */
export interface EntityOptions {
  /**
   * The entity's table, which may be written `schema.table`.
   * @defaultValue The class's name in snake_case.
   */
  table?: string;
  /**
   * How subclasses are stored: all in a `single` table, or each in its own, `joined` by id. It goes on the base class.
   * @defaultValue `'single'`
   */
  inheritance?: 'single' | 'joined';
  /**
   * The column that names each row's class when subclasses share a table. It goes on the base class.
   * @defaultValue `'dtype'`
   */
  discriminatorColumn?: string;
  /**
   * The value that stands for this class in the discriminator column.
   * @defaultValue The class's name.
   */
  discriminatorValue?: string;
}

/** The options of `@Id`, which `@Column` takes too. */
export interface IdOptions {
  /**
   * The name of the column.
   * @defaultValue The property's name in snake_case.
   */
  name?: string;
  /** The type to read the column as, such as `boolean` or an enum, by its name as in XML. */
  javaType?: string;
  /** The name of the type handler that converts between the property and its column. */
  typeHandler?: string;
}

/** The options of `@Column`. */
export interface ColumnOptions extends IdOptions {
  /**
   * When the column is loaded: with the entity (`eager`), when it is first awaited (`lazy`), or `never`.
   * @defaultValue `'eager'`
   */
  fetch?: Fetch;
  /**
   * The column is never written, as suits one that the database computes or fills.
   * @defaultValue `false`
   */
  readOnly?: boolean;
}

/** The options of `@OneToOne`, `@OneToMany` and `@ManyToOne`. */
export interface RelationOptions {
  /**
   * When the relation is loaded: with the entity (`eager`), when it is first awaited (`lazy`), or `never`.
   * @defaultValue `'lazy'`
   */
  fetch?: Fetch;
  /**
   * Saves the related entities with this one, and the foreign keys or join rows that tie them.
   * @defaultValue `false`
   */
  cascade?: boolean;
  /** The property of the other entity that owns the relation. It goes on the side that does not name the columns. */
  mappedBy?: string;
  /**
   * The column of the foreign key. For `@OneToMany` it is in the other entity's table, and has no default.
   * @defaultValue The property's name in snake_case, followed by `_id`.
   */
  joinColumn?: string;
}

/** The options of `@ManyToMany`. */
export interface ManyToManyOptions extends Omit<RelationOptions, 'joinColumn'> {
  /** The table whose rows tie the two entities together. It goes on the side that has no `mappedBy`. */
  joinTable?: {
    /**
     * The name of the join table.
     * @defaultValue Both classes' names in snake_case: `post_tag` from `Post` to `Tag`.
     */
    name?: string;
    /**
     * The join table's column that holds this entity's id.
     * @defaultValue This class's name in snake_case and `_id`, such as `post_id`.
     */
    joinColumn?: string;
    /**
     * The join table's column that holds the other entity's id.
     * @defaultValue The other class's name in snake_case and `_id`, such as `tag_id`.
     */
    inverseJoinColumn?: string;
  };
}

export type RelationKind = 'OneToOne' | 'OneToMany' | 'ManyToOne' | 'ManyToMany';

export type PropertyDeclaration =
  | { readonly kind: 'Id' | 'Column' | 'Version'; readonly options: ColumnOptions }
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
  Column: { ...ID, fetch, readOnly: flag },
  Version: { name: text },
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
