import { type BoundCall, describeStatement } from '../bind/call';
import { placeholderAt } from '../sql/dialect';
import { sqlText } from '../sql/sql-text';
import { explain, TybatisError } from '../support/errors';
import { toBound } from '../values/bind';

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

export function throughPlugins<T>(
  plugins: readonly Plugin[],
  call: BoundCall,
  run: (call: BoundCall) => Promise<T>,
  position = 0,
): Promise<T> {
  if (position === plugins.length) return run(call);
  const { statement, parameter, text, values, catalog } = call;
  const { dialect } = text;
  const seen: PluginStatement = {
    id: statement.id,
    kind: statement.kind,
    parameter,
    sql: text.sql,
    values,
    placeholder: (index) => placeholderAt(index, dialect),
  };

  function bound(value: unknown): BoundCall['values'][number] {
    try {
      return toBound(value, catalog.registry, dialect === 'postgresql');
    } catch (error) {
      const [reason, cause] = explain(error);
      throw new TybatisError(
        'INVALID_PARAMETER',
        `${describeStatement(statement)}: a plugin's value cannot be bound: ${reason}`,
        cause,
      );
    }
  }

  return (async () => {
    const result = await plugins[position](seen, async (change) => {
      const changed = {
        ...call,
        text: change?.sql === undefined ? text : sqlText(change.sql, dialect),
        values: change?.values?.map(bound) ?? values,
      };
      return await throughPlugins(plugins, changed, run, position + 1);
    });
    if (result === undefined)
      throw new TybatisError(
        'INVALID_CALL',
        `${describeStatement(statement)}: a plugin returned nothing. It must return the result of next().`,
      );
    return result as T;
  })();
}
