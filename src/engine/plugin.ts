export interface PluginStatement {
  readonly id: string;
  readonly kind: 'select' | 'insert' | 'update' | 'delete';
  readonly parameter: unknown;
  /** As the database gets it: with `?`, or on PostgreSQL `$1`. */
  readonly sql: string;
  readonly values: readonly unknown[];
  /** The marker for the value at a zero-based position. */
  placeholder(index: number): string;
}

/**
 * Runs around every statement, nested selects included. `next` runs it, with other SQL and values if given. The result
 * is the list of objects, the number of rows written, the page, or a cursor's async iterable.
 */
export type Plugin = (
  statement: PluginStatement,
  next: (change?: { sql?: string; values?: readonly unknown[] }) => Promise<unknown>,
) => Promise<unknown>;
