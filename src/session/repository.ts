import type { CallOptions } from '../bind/call-options';
import type { Page, PageRequest } from '../read/page-request';
import type { Slice, SliceRequest } from '../read/slice-request';

/** A condition on a value of type `V`. `is`, from `tybatis/entity`, makes these. */
export interface Condition<V> {
  /** Only for the compiler: no condition has it. */
  readonly conditionOn: V;
}

/**
 * What a property is compared with. For a relation, an object with the id is enough.
 * @inline
 */
type Comparable<V> = (V extends object ? Partial<V> : V) | null;

/** Conditions on the properties of an entity, all of which must hold. A plain value means "equal to". */
export type Where<T> = {
  [Key in keyof T]?: Comparable<Awaited<T[Key]>> | Condition<Comparable<Awaited<T[Key]>>>;
};

/** Which entities a call is about. */
export interface EntityFilter<T> extends Pick<CallOptions, 'timeoutMs' | 'signal'> {
  /**
   * The conditions. Of an array of them, one has to hold. A property that is `undefined` is an error.
   * @defaultValue None, which means every entity.
   */
  where?: Where<T> | readonly Where<T>[];
}

/** Which entities `selectMany` gives, and in what order. */
export interface EntityQuery<T> extends EntityFilter<T>, Pick<CallOptions, 'offset' | 'limit'> {
  /**
   * The properties to order by, the first first. The id settles any tie.
   * @defaultValue By id.
   */
  orderBy?: { [Key in keyof T]?: 'asc' | 'desc' };
}

/** Which page of entities `selectPage` gives. */
export interface EntityPageQuery<T>
  extends Omit<EntityQuery<T>, 'offset' | 'limit'>, Pick<PageRequest, 'page' | 'size'> {}

/** Which slice of entities `selectSlice` gives. */
export interface EntitySliceQuery<T>
  extends Omit<EntityQuery<T>, 'offset' | 'limit'>, Pick<SliceRequest, 'size' | 'after'> {}

/** Loads and saves one `@Entity` class. Each call is one transaction, or joins the transaction around it. */
export interface Repository<T> {
  /** Loads every entity of this class and of its subclasses. */
  selectAll(): Promise<T[]>;
  /** Loads the entity that has this id, or gives `null`. A composite id is an object with its properties. */
  selectById(id: unknown): Promise<T | null>;
  /** Loads the entities that meet the conditions. */
  selectMany(query?: EntityQuery<T>): Promise<T[]>;
  /**
   * Loads the entity that meets the conditions, or gives `null` if none does.
   *
   * @throws `TOO_MANY_RESULTS` if several do.
   */
  selectOne(query: EntityFilter<T>): Promise<T | null>;
  /** Loads one page of the entities that meet the conditions, and counts them all. The first page is 1. */
  selectPage(query: EntityPageQuery<T>): Promise<Page<T>>;
  /** Loads the entities that follow an earlier slice, with no count and no OFFSET. */
  selectSlice(query: EntitySliceQuery<T>): Promise<Slice<T>>;
  /** Counts the entities that meet the conditions. */
  count(query?: EntityFilter<T>): Promise<number>;
  /** Whether any entity meets the conditions. */
  exists(query?: EntityFilter<T>): Promise<boolean>;
  /**
   * Updates the row that has the entity's id, or inserts one, and gives the entity as it is now stored. A property that
   * is `undefined` is not written. A generated id is also set on the argument.
   *
   * @throws `INVALID_PARAMETER` if a related entity has no id and its relation does not cascade.
   * @throws `VERSION_CONFLICT` if its `@Version` is no longer that of its row.
   */
  save(entity: Partial<T>): Promise<T>;
  /** Inserts or updates each entity, all in one transaction, and gives them as they are now stored. */
  saveAll(entities: readonly Partial<T>[]): Promise<T[]>;
  /**
   * Deletes an entity, given itself or its id, and no related entity. Gives 1, or 0 if there was no such row.
   *
   * @throws `INVALID_PARAMETER` if the entity has no id.
   * @throws `VERSION_CONFLICT` if it has a `@Version` that is no longer that of its row.
   */
  delete(entityOrId: Partial<T> | string | number | bigint): Promise<number>;
}
