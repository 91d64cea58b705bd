import type { Class } from '../support/kinds';

/**
 * Converts between a value of yours and one that the database stores. Neither method ever sees null.
 *
 * @example
 * ```ts
 * const UrlHandler: TypeHandler<URL> = {
 *   type: URL,
 *   toDatabase: (link) => link.href,
 *   fromDatabase: (value) => new URL(String(value)),
 * };
 * await createSessionFactory({ url, mappers: 'mapper', typeHandlers: { UrlHandler } });
 * ```
 */
export interface TypeHandler<T = unknown> {
  /** Converts a parameter to what is bound: a string, number, bigint, boolean, Date, Buffer or null. */
  toDatabase?(value: T): unknown;
  /** Converts a column to a value of yours. It gets what the column would give with no handler. */
  fromDatabase?(value: unknown): T;
  /** Applies the handler to every parameter of this class, and to every `javaType` that names the class. */
  readonly type?: Class;
  /**
   * Applies the handler to every column of these database types, such as `decimal`, for which the mapper names no type.
   */
  readonly columnTypes?: readonly string[];
}
