import type { Class } from '../support/kinds';

/** Converts between a value of yours and one that the database stores. Neither method ever sees null. */
export interface TypeHandler<T = unknown> {
  /** Gives a string, number, bigint, boolean, Date, Buffer or null. */
  toDatabase?(value: T): unknown;
  /** Gets the value that the column would give with no handler. */
  fromDatabase?(value: unknown): T;
  /** Also handles every parameter of this class, and every `javaType` that names it. */
  readonly type?: Class;
  /** Also reads every column of these database types, such as `decimal`, that names no type of its own. */
  readonly columnTypes?: readonly string[];
}
