import type { Page } from '../read/page-request';
import { contributors } from '../session/library';
import { TybatisError } from '../support/errors';
import { contributionOf, statementMembers } from './mapper-class';
import type { AnyClassDecorator, MemberDecorator } from './members';
import type { SelectManyOptions, SelectOptions, StatementOptions, Verb, WriteOptions } from './statement-options';

export type { ResultMapping, SelectManyOptions, SelectOptions, WriteOptions } from './statement-options';
export { Transactional, type TransactionalOptions } from './transactional';

type Giving<Result> = (...args: never[]) => Result;
type Written = Giving<Promise<number | void>>;
type NotAList = (object & { push?: never }) | string | number | bigint | boolean | null;

/** With no SQL, the member stands for the statement of its name in the namespace's XML. */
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

/** Makes a class a mapper, for `getMapper(TheClass)`. XML may share its namespace. */
export function Mapper(namespace: string): AnyClassDecorator {
  if (typeof namespace !== 'string')
    throw new TybatisError('INVALID_MAPPER', "@Mapper needs a namespace, as in @Mapper('fruits').");
  return (target) => void contributors.set(target, () => contributionOf(target, namespace));
}

/** A select of one object, or null. */
export const SelectOne: StatementDecorator<
  SelectOptions,
  Giving<Promise<NotAList | readonly [unknown, ...unknown[]]>>
> = declaring('one');
/** A select of a list, or by its options a Map, a page or a cursor. */
export const SelectMany: StatementDecorator<
  SelectManyOptions,
  Giving<Promise<readonly unknown[] | ReadonlyMap<unknown, unknown> | Page<unknown>> | AsyncIterable<unknown>>
> = declaring('many');
export const Insert: StatementDecorator<WriteOptions, Written> = declaring('insert');
/** The SQL inserts one row, and the method takes a list. */
export const BatchInsert: StatementDecorator<Omit<WriteOptions, 'params'>, Written> = declaring('batch');
export const Update: StatementDecorator<WriteOptions, Written> = declaring('update');
export const Delete: StatementDecorator<Omit<WriteOptions, 'keyProperty' | 'keyColumn'>, Written> = declaring('delete');
