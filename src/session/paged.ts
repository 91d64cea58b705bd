import type { Page } from '../read/page-request';
import { TybatisError } from '../support/errors';
import type { OrderedPageRequest } from './page-order';
import { pagedView } from './proxy';

/** The methods of the mapper `T` that give a list, each giving one page of it instead. */
export type Paged<T> = {
  [Name in keyof T as T[Name] extends (...args: never[]) => Promise<unknown[]> ? Name : never]: T[Name] extends (
    ...args: infer Arguments
  ) => Promise<(infer Item)[]>
    ? (...args: Arguments) => Promise<Page<Item>>
    : never;
};

/**
 * Gives the list methods of a mapper as methods that give one page. The mapper itself is not changed, and nothing is
 * remembered between calls.
 *
 * @throws `INVALID_CALL` if `mapper` is not what `getMapper` gives for a definition or a namespace.
 * @example
 * ```ts
 * const fruits = factory.getMapper<{ search(filter: object): Promise<object[]> }>('fruits');
 * const { items, total } = await paged(fruits, { page: 2, size: 20, orderBy: 'price desc' }).search({});
 * ```
 */
export function paged<T extends object>(mapper: T, request: OrderedPageRequest): Paged<T> {
  const view = pagedView(mapper, { ...request });
  if (view) return view as Paged<T>;
  throw new TybatisError('INVALID_CALL', 'paged takes a mapper that getMapper gave for a definition or a namespace.');
}
