import type { CallOptions } from '../bind/call-options';
import type { Page, PageRequest } from '../read/page-request';
import type { Slice, SliceRequest } from '../read/slice-request';
import type { Class } from '../support/kinds';
import type { BatchOptions } from '../write/batch-options';
import type { ScriptOptions } from '../write/run-script';
import type { MapperDefinition } from './define-mapper';
import type { Repository } from './repository';
import type { Statements } from './statements';

/** The key of a `selectMap`, together with the options of the call. */
export interface MapRequest extends CallOptions {
  /** The property whose values become the keys of the Map. */
  key: string;
}

/**
 * Narrows the `key` of a `MapRequest` to a property of the result.
 * @inline
 */
type KeyedBy<K> = {
  /** The property whose values become the keys of the Map. */
  key: K;
};
/**
 * Any id until types are generated. After that, only an id that is no literal, or a call with a type argument.
 * @inline
 */
type LooseId<Id extends string> = [keyof Statements] extends [never] ? Id : string extends Id ? Id : never;
/**
 * The id of a generated statement that gives rows.
 * @inline
 */
type SelectId = { [Id in keyof Statements]: Statements[Id] extends { result: unknown } ? Id : never }[keyof Statements];
/**
 * The id of a generated statement that writes.
 * @inline
 */
type WriteId = { [Id in keyof Statements]: Statements[Id] extends { writes: true } ? Id : never }[keyof Statements];
/**
 * The parameter that a generated statement takes.
 * @inline
 */
type ParameterOf<Id extends keyof Statements> = Statements[Id] extends { parameter: infer P } ? P : never;
/**
 * One object of the result of a generated statement.
 * @inline
 */
type ResultOf<Id extends keyof Statements> = Statements[Id] extends { result: infer R } ? R : never;
/**
 * The arguments after the id. The parameter is optional if the statement can do without one.
 * @inline
 */
type ArgumentsOf<Id extends keyof Statements> =
  undefined extends ParameterOf<Id>
    ? [parameter?: ParameterOf<Id>, options?: CallOptions]
    : [parameter: ParameterOf<Id>, options?: CallOptions];

/**
 * The calls that a session and the factory share. A call takes the id of a statement, such as `fruits.byId`.
 *
 * Any of them may fail with `UNKNOWN_STATEMENT`, `INVALID_PARAMETER`, `CLOSED` or a `DatabaseError`.
 */
export interface Queries {
  /**
   * Runs a select and gives its one object, or `null` if it finds none.
   *
   * @throws `TOO_MANY_RESULTS` if it finds several objects.
   * @example
   * ```ts
   * const pear = await factory.selectOne('fruits.byId', 1);
   * ```
   */
  selectOne<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter?: unknown,
    options?: CallOptions,
  ): Promise<T | null>;
  /**
   * Runs a select and gives its one object, or `null` if it finds none.
   *
   * @throws `TOO_MANY_RESULTS` if it finds several objects.
   * @example
   * ```ts
   * const pear = await factory.selectOne('fruits.byId', 1);
   * ```
   */
  selectOne<Id extends SelectId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<ResultOf<Id> | null>;

  /**
   * Runs a select and gives its objects as an array.
   *
   * @throws `LIMIT_EXCEEDED` if there are more rows than `settings.maxRows`.
   * @example
   * ```ts
   * const dear = await factory.selectMany('fruits.search', { minPrice: 50 });
   * ```
   */
  selectMany<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter?: unknown,
    options?: CallOptions,
  ): Promise<T[]>;
  /**
   * Runs a select and gives its objects as an array.
   *
   * @throws `LIMIT_EXCEEDED` if there are more rows than `settings.maxRows`.
   * @example
   * ```ts
   * const dear = await factory.selectMany('fruits.search', { minPrice: 50 });
   * ```
   */
  selectMany<Id extends SelectId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<ResultOf<Id>[]>;

  /**
   * Runs a select and gives its objects as an array. This is MyBatis's name for `selectMany`.
   *
   * @throws `LIMIT_EXCEEDED` if there are more rows than `settings.maxRows`.
   * @example
   * ```ts
   * const dear = await factory.selectList('fruits.search', { minPrice: 50 });
   * ```
   */
  selectList<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter?: unknown,
    options?: CallOptions,
  ): Promise<T[]>;
  /**
   * Runs a select and gives its objects as an array. This is MyBatis's name for `selectMany`.
   *
   * @throws `LIMIT_EXCEEDED` if there are more rows than `settings.maxRows`.
   * @example
   * ```ts
   * const dear = await factory.selectList('fruits.search', { minPrice: 50 });
   * ```
   */
  selectList<Id extends SelectId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<ResultOf<Id>[]>;

  /**
   * Runs a select and gives a Map of its objects by one property. Of two with the same key, it keeps the last and
   * warns.
   *
   * @throws `INVALID_RESULT` if the objects have no such property.
   * @example
   * ```ts
   * const byName = await factory.selectMap('fruits.search', {}, 'name');
   * ```
   */
  selectMap<T = unknown, K = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter: unknown,
    key: string | MapRequest,
    options?: CallOptions,
  ): Promise<Map<K, T>>;
  /**
   * Runs a select and gives a Map of its objects by one property. Of two with the same key, it keeps the last and
   * warns.
   *
   * @throws `INVALID_RESULT` if the objects have no such property.
   * @example
   * ```ts
   * const byName = await factory.selectMap('fruits.search', {}, 'name');
   * ```
   */
  selectMap<Id extends SelectId, K extends keyof ResultOf<Id> & string>(
    id: Id,
    parameter: ParameterOf<Id>,
    key: K | (MapRequest & KeyedBy<K>),
    options?: CallOptions,
  ): Promise<Map<ResultOf<Id>[K], ResultOf<Id>>>;

  /**
   * Has the database count a select and cut one page out of it. With a joined collection, it counts and pages the
   * parents. Order the select by something unique.
   *
   * @throws `INVALID_CALL` if the statement is not one plain select.
   * @example
   * ```ts
   * const { items, total } = await factory.selectPage('fruits.search', {}, { page: 1, size: 20 });
   * ```
   */
  selectPage<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter: unknown,
    request: PageRequest,
  ): Promise<Page<T>>;
  /**
   * Has the database count a select and cut one page out of it. With a joined collection, it counts and pages the
   * parents. Order the select by something unique.
   *
   * @throws `INVALID_CALL` if the statement is not one plain select.
   * @example
   * ```ts
   * const { items, total } = await factory.selectPage('fruits.search', {}, { page: 1, size: 20 });
   * ```
   */
  selectPage<Id extends SelectId>(
    id: Id,
    parameter: ParameterOf<Id>,
    request: PageRequest,
  ): Promise<Page<ResultOf<Id>>>;

  /**
   * Gives the objects that follow a place in the select's own ORDER BY, and the place after them. A late slice costs
   * what the first does. The order has to end with something unique.
   *
   * @throws `INVALID_CALL` if the order cannot be read or has a tie, and `INVALID_OPTION` if `after` is not of this order.
   * @example
   * ```ts
   * const first = await factory.selectSlice('fruits.search', {}, { size: 20 });
   * if (first.next) await factory.selectSlice('fruits.search', {}, { size: 20, after: first.next });
   * ```
   */
  selectSlice<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter: unknown,
    request: SliceRequest,
  ): Promise<Slice<T>>;
  /**
   * Gives the objects that follow a place in the select's own ORDER BY, and the place after them. A late slice costs
   * what the first does. The order has to end with something unique.
   *
   * @throws `INVALID_CALL` if the order cannot be read or has a tie, and `INVALID_OPTION` if `after` is not of this order.
   * @example
   * ```ts
   * const first = await factory.selectSlice('fruits.search', {}, { size: 20 });
   * if (first.next) await factory.selectSlice('fruits.search', {}, { size: 20, after: first.next });
   * ```
   */
  selectSlice<Id extends SelectId>(
    id: Id,
    parameter: ParameterOf<Id>,
    request: SliceRequest,
  ): Promise<Slice<ResultOf<Id>>>;

  /**
   * Streams the objects of a select. Nothing runs, and nothing is thrown, until the first is asked for.
   *
   * @throws `CLOSED` or `TRANSACTION_ENDED` if it is read after its session or transaction has ended.
   * @example
   * ```ts
   * for await (const fruit of factory.selectCursor('fruits.search', {})) console.log(fruit);
   * ```
   */
  selectCursor<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter?: unknown,
    options?: CallOptions,
  ): AsyncIterableIterator<T>;
  /**
   * Streams the objects of a select. Nothing runs, and nothing is thrown, until the first is asked for.
   *
   * @throws `CLOSED` or `TRANSACTION_ENDED` if it is read after its session or transaction has ended.
   * @example
   * ```ts
   * for await (const fruit of factory.selectCursor('fruits.search', {})) console.log(fruit);
   * ```
   */
  selectCursor<Id extends SelectId>(id: Id, ...rest: ArgumentsOf<Id>): AsyncIterableIterator<ResultOf<Id>>;

  /**
   * Runs an insert and gives the number of rows. With `useGeneratedKeys`, the key is set on the parameter.
   *
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, if a row breaks a constraint.
   * @example
   * ```ts
   * await factory.insert('fruits.add', { name: 'Fig', price: 120 });
   * ```
   */
  insert<Id extends string = string>(id: LooseId<Id>, parameter?: unknown, options?: CallOptions): Promise<number>;
  /**
   * Runs an insert and gives the number of rows. With `useGeneratedKeys`, the key is set on the parameter.
   *
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, if a row breaks a constraint.
   * @example
   * ```ts
   * await factory.insert('fruits.add', { name: 'Fig', price: 120 });
   * ```
   */
  insert<Id extends WriteId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<number>;

  /**
   * Runs an update and gives the number of rows that it matched.
   *
   * @throws `FULL_TABLE_WRITE` if its WHERE comes out empty and `allowFullTable` is not set.
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, if a row breaks a constraint.
   * @example
   * ```ts
   * const rows = await factory.update('fruits.rename', { id: 1, name: 'Nashi' });
   * ```
   */
  update<Id extends string = string>(id: LooseId<Id>, parameter?: unknown, options?: CallOptions): Promise<number>;
  /**
   * Runs an update and gives the number of rows that it matched.
   *
   * @throws `FULL_TABLE_WRITE` if its WHERE comes out empty and `allowFullTable` is not set.
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, if a row breaks a constraint.
   * @example
   * ```ts
   * const rows = await factory.update('fruits.rename', { id: 1, name: 'Nashi' });
   * ```
   */
  update<Id extends WriteId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<number>;

  /**
   * Runs a delete and gives the number of rows that it removed.
   *
   * @throws `FULL_TABLE_WRITE` if its WHERE comes out empty and `allowFullTable` is not set.
   * @throws `FOREIGN_KEY_VIOLATION` if another row still refers to one of them.
   * @example
   * ```ts
   * const rows = await factory.delete('fruits.remove', { name: 'Fig' });
   * ```
   */
  delete<Id extends string = string>(id: LooseId<Id>, parameter?: unknown, options?: CallOptions): Promise<number>;
  /**
   * Runs a delete and gives the number of rows that it removed.
   *
   * @throws `FULL_TABLE_WRITE` if its WHERE comes out empty and `allowFullTable` is not set.
   * @throws `FOREIGN_KEY_VIOLATION` if another row still refers to one of them.
   * @example
   * ```ts
   * const rows = await factory.delete('fruits.remove', { name: 'Fig' });
   * ```
   */
  delete<Id extends WriteId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<number>;

  /**
   * Runs a write once for each parameter, all in one transaction, and gives the total number of rows.
   *
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, if a row breaks a constraint.
   * @example
   * ```ts
   * await factory.batch('fruits.add', [{ name: 'Fig', price: 120 }, { name: 'Plum', price: 40 }]);
   * ```
   */
  batch<Id extends string = string>(
    id: LooseId<Id>,
    parameters: Iterable<unknown>,
    options?: BatchOptions,
  ): Promise<number>;
  /**
   * Runs a write once for each parameter, all in one transaction, and gives the total number of rows.
   *
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, if a row breaks a constraint.
   * @example
   * ```ts
   * await factory.batch('fruits.add', [{ name: 'Fig', price: 120 }, { name: 'Plum', price: 40 }]);
   * ```
   */
  batch<Id extends WriteId>(id: Id, parameters: Iterable<ParameterOf<Id>>, options?: BatchOptions): Promise<number>;

  /**
   * Runs a schema file or a dump as it is, statement by statement, and gives their number. It has no placeholders. It
   * stops at the first error, which gives the line, and is only atomic inside a transaction.
   *
   * @example
   * ```ts
   * await factory.runScript('create table fruit (id int); create index by_id on fruit (id);', { name: 'schema.sql' });
   * ```
   */
  runScript(sql: string, options?: ScriptOptions): Promise<number>;

  /**
   * Gives an object with a method for each statement of a namespace. It takes the name of the namespace, a
   * `defineMapper` value or a `@Mapper` class.
   *
   * @throws `INVALID_MAPPER` if a class has no `@Mapper`, or its declarations are wrong.
   * @example
   * ```ts
   * const fruits = factory.getMapper<FruitMapper>('fruits');
   * const pear = await fruits.byId(1);
   * ```
   */
  getMapper<T extends object>(mapper: string | MapperDefinition<T> | Class<T>): T;

  /**
   * Gives the repository that loads and saves an `@Entity` class.
   *
   * @throws `INVALID_MAPPER` if the class has no `@Entity`, or its declarations are wrong.
   * @example
   * ```ts
   * const users = factory.getRepository(User);
   * const ann = await users.save({ fullName: 'Ann' });
   * ```
   */
  getRepository<T extends object>(entity: Class<T>): Repository<T>;
}
