/** Loads and saves one `@Entity` class. Each call is one transaction, or joins the transaction around it. */
export interface Repository<T> {
  /** Loads every entity of this class and of its subclasses. */
  selectAll(): Promise<T[]>;
  /** Loads the entity that has this id, or gives `null` if there is none. */
  selectById(id: unknown): Promise<T | null>;
  /**
   * Updates the row that has the entity's id, or inserts one, and gives the entity as it is now stored. A property that
   * is `undefined` is not written. A generated id is also set on the argument.
   *
   * @throws `INVALID_PARAMETER` if a related entity has no id and its relation does not cascade.
   */
  save(entity: Partial<T>): Promise<T>;
  /** Inserts or updates each entity, all in one transaction, and gives them as they are now stored. */
  saveAll(entities: readonly Partial<T>[]): Promise<T[]>;
  /**
   * Deletes an entity, given itself or its id, and no related entity. Gives 1, or 0 if there was no such row.
   *
   * @throws `INVALID_PARAMETER` if the entity has no id.
   */
  delete(entityOrId: Partial<T> | string | number | bigint): Promise<number>;
}
