/** The statement that a plugin runs around, as the plugins before it have left it. */
export interface PluginStatement {
  /** The id of the statement with its namespace, such as `fruits.byId`. */
  readonly id: string;
  /** The element that declares the statement in its mapper. */
  readonly kind: 'select' | 'insert' | 'update' | 'delete';
  /** The parameter that the statement was called with. */
  readonly parameter: unknown;
  /** The SQL as the database gets it: with `?` markers, or on PostgreSQL `$1`, `$2` and so on. */
  readonly sql: string;
  /** The values that are bound to the markers, in order. */
  readonly values: readonly unknown[];
  /** Gives the marker for the value at a zero-based position: `?`, or on PostgreSQL `$1` for position 0. */
  placeholder(index: number): string;
}

/**
 * A function that runs around every statement, nested selects included. `next` runs the statement, with other SQL and
 * values if given, and gives the list of objects, the number of rows written, the page, or a cursor's async iterable.
 *
 * A plugin must return a result, and must not await another call on the same session or transaction.
 *
 * @throws `INVALID_CALL` from the call, if the plugin returns nothing.
 * @example
 * ```ts
 * const labelled: Plugin = ({ id, sql }, next) => next({ sql: `${sql} -- ${id}` });
 * await createSessionFactory({ url, mappers: 'mapper', plugins: [labelled] });
 * ```
 */
export type Plugin = (
  statement: PluginStatement,
  next: (change?: {
    /** The SQL to run in place of the statement's own. */
    sql?: string;
    /** The values to bind in place of the statement's own. */
    values?: readonly unknown[];
  }) => Promise<unknown>,
) => Promise<unknown>;
