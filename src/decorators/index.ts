import '../support/esm-bundle';
import type { Page } from '../read/page-request';
import type { Slice } from '../read/slice-request';
import { contributors } from '../session/library';
import { TybatisError } from '../support/errors';
import { contributionOf, statementMembers } from './mapper-class';
import type { AnyClassDecorator, MemberDecorator } from './members';
import type { SelectManyOptions, SelectOptions, StatementOptions, Verb, WriteOptions } from './statement-options';

export type { AnyClassDecorator, MemberDecorator } from './members';
export type { ResultMapping, SelectManyOptions, SelectOptions, WriteOptions } from './statement-options';
export { Transactional, type TransactionalDecorator, type TransactionalOptions } from './transactional';

/**
 * A method with this result, whatever its arguments.
 * @inline
 */
type Giving<Result> = (...args: never[]) => Result;
/**
 * A method that can be a write.
 * @inline
 */
type Written = Giving<Promise<number | void>>;
/**
 * A result that is not an array.
 * @inline
 */
type NotAList =
  | (object & {
      /** Rules out arrays, which have this method. */
      push?: never;
    })
  | string
  | number
  | bigint
  | boolean
  | null;
/**
 * A method that gives one object or value, or one row as a tuple.
 * @inline
 */
type GivingOne = Giving<Promise<NotAList | readonly [unknown, ...unknown[]]>>;
/**
 * A method that gives an array, Map, page or cursor.
 * @inline
 */
type GivingMany = Giving<
  Promise<readonly unknown[] | ReadonlyMap<unknown, unknown> | Page<unknown> | Slice<unknown>> | AsyncIterable<unknown>
>;

/**
 * Each decorator below spells these two signatures out, since an editor shows the comment of the one that is called.
 */
interface StatementDecorator<Options, Value> {
  (sql: string, options?: Options): MemberDecorator<Value>;
  (options?: Options): MemberDecorator<Value>;
}

function declaring<Options extends StatementOptions, Value>(verb: Verb): StatementDecorator<Options, Value> {
  return (first?: string | Options, second?: Options) =>
    statementMembers.decorator(
      typeof first === 'string'
        ? { verb, sql: first, options: second ?? {} }
        : { verb, sql: undefined, options: first ?? {} },
    );
}

/**
 * Makes a class the mapper of a namespace, which an XML mapper may share. `getMapper(TheClass)` gives an instance. The
 * class needs a constructor that takes no arguments.
 *
 * @throws `INVALID_MAPPER` if the namespace is missing.
 * @example
 * `@Mapper('fruits') class Fruits { @SelectMany('select * from fruit') all!: () => Promise<Fruit[]>; }`
 */
export function Mapper(namespace: string): AnyClassDecorator {
  if (typeof namespace !== 'string')
    throw new TybatisError('INVALID_MAPPER', "@Mapper needs a namespace, as in @Mapper('fruits').");
  return (target) => void contributors.set(target, () => contributionOf(target, namespace));
}

/** Makes a member of a `@Mapper` class a select that gives one object, or `null`. */
export const SelectOne: {
  /**
   * Makes a member of a `@Mapper` class a select that gives one object, or `null`.
   *
   * @throws `TOO_MANY_RESULTS` from the method, if it finds several objects.
   * @example
   * `@SelectOne('select * from fruit where id = #{id}') byId!: (id: number) => Promise<Fruit | null>;`
   */
  (sql: string, options?: SelectOptions): MemberDecorator<GivingOne>;
  /**
   * Makes a member of a `@Mapper` class a select that gives one object, or `null`. The SQL is that of the statement of
   * the same name in the namespace's XML.
   *
   * @example
   * `@SelectOne() byId!: (id: number) => Promise<Fruit | null>;`
   */
  (options?: SelectOptions): MemberDecorator<GivingOne>;
} = declaring('one');

/** Makes a member of a `@Mapper` class a select that gives an array, or by its options a Map, page or cursor. */
export const SelectMany: {
  /**
   * Makes a member of a `@Mapper` class a select that gives an array, or by its options a Map, page or cursor.
   *
   * @throws `LIMIT_EXCEEDED` from the method, if there are more rows than `settings.maxRows`.
   * @example
   * `@SelectMany('select * from fruit order by name') all!: () => Promise<Fruit[]>;`
   */
  (sql: string, options?: SelectManyOptions): MemberDecorator<GivingMany>;
  /**
   * Makes a member of a `@Mapper` class a select that gives an array, or by its options a Map, page or cursor. The SQL
   * is that of the statement of the same name in the namespace's XML.
   *
   * @example
   * `@SelectMany() all!: () => Promise<Fruit[]>;`
   */
  (options?: SelectManyOptions): MemberDecorator<GivingMany>;
} = declaring('many');

/** Makes a member of a `@Mapper` class an insert that gives the number of rows. */
export const Insert: {
  /**
   * Makes a member of a `@Mapper` class an insert that gives the number of rows.
   *
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, from the method, if a row breaks a constraint.
   * @example
   * `@Insert('insert into fruit (name) values (#{name})') add!: (fruit: Fruit) => Promise<number>;`
   */
  (sql: string, options?: WriteOptions): MemberDecorator<Written>;
  /**
   * Makes a member of a `@Mapper` class an insert that gives the number of rows. The SQL is that of the statement of
   * the same name in the namespace's XML.
   *
   * @example
   * `@Insert() add!: (fruit: Fruit) => Promise<number>;`
   */
  (options?: WriteOptions): MemberDecorator<Written>;
} = declaring('insert');

/** Makes a member of a `@Mapper` class take a list, and run an insert of one row for each item in one transaction. */
export const BatchInsert: {
  /**
   * Makes a member of a `@Mapper` class take a list, and run an insert of one row for each item in one transaction.
   *
   * @throws `UNIQUE_VIOLATION`, or another `…_VIOLATION`, from the method, if a row breaks a constraint.
   * @example
   * `@BatchInsert('insert into fruit (name) values (#{name})') addAll!: (fruits: Fruit[]) => Promise<number>;`
   */
  (sql: string, options?: Omit<WriteOptions, 'params'>): MemberDecorator<Written>;
  /**
   * Makes a member of a `@Mapper` class take a list, and run an insert of one row for each item in one transaction. The
   * SQL is that of the statement of the same name in the namespace's XML.
   *
   * @example
   * `@BatchInsert() addAll!: (fruits: Fruit[]) => Promise<number>;`
   */
  (options?: Omit<WriteOptions, 'params'>): MemberDecorator<Written>;
} = declaring('batch');

/** Makes a member of a `@Mapper` class an update that gives the number of rows it matched. */
export const Update: {
  /**
   * Makes a member of a `@Mapper` class an update that gives the number of rows it matched.
   *
   * @throws `FULL_TABLE_WRITE` from the method, if its WHERE comes out empty.
   * @example
   * `@Update('update fruit set name = #{name} where id = #{id}') rename!: (fruit: Fruit) => Promise<number>;`
   */
  (sql: string, options?: WriteOptions): MemberDecorator<Written>;
  /**
   * Makes a member of a `@Mapper` class an update that gives the number of rows it matched. The SQL is that of the
   * statement of the same name in the namespace's XML.
   *
   * @example
   * `@Update() rename!: (fruit: Fruit) => Promise<number>;`
   */
  (options?: WriteOptions): MemberDecorator<Written>;
} = declaring('update');

/** Makes a member of a `@Mapper` class a delete that gives the number of rows it removed. */
export const Delete: {
  /**
   * Makes a member of a `@Mapper` class a delete that gives the number of rows it removed.
   *
   * @throws `FULL_TABLE_WRITE` from the method, if its WHERE comes out empty.
   * @example
   * `@Delete('delete from fruit where id = #{id}') remove!: (id: number) => Promise<number>;`
   */
  (sql: string, options?: Omit<WriteOptions, 'keyProperty' | 'keyColumn'>): MemberDecorator<Written>;
  /**
   * Makes a member of a `@Mapper` class a delete that gives the number of rows it removed. The SQL is that of the
   * statement of the same name in the namespace's XML.
   *
   * @example
   * `@Delete() remove!: (id: number) => Promise<number>;`
   */
  (options?: Omit<WriteOptions, 'keyProperty' | 'keyColumn'>): MemberDecorator<Written>;
} = declaring('delete');
