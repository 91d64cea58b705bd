import type { BoundCall } from '../bind/call';
import type { Plugin, PluginStatement } from '../engine/plugin';
import { describeStatement } from '../mapper/model';
import { placeholderAt } from '../sql/dialect';
import { sqlText } from '../sql/sql-text';
import { explain, TybatisError } from '../support/errors';
import { asShown, toBound } from '../values/bind';
import type { Bound } from '../values/column';

type Run<T> = (call: BoundCall) => Promise<T>;
type Change = Parameters<Parameters<Plugin>[1]>[0];

/** Runs a call inside each plugin in turn, the first outermost. `run` gets the call as they changed it. */
export function throughPlugins<T>(plugins: readonly Plugin[], call: BoundCall, run: Run<T>): Promise<T> {
  return plugins.length === 0 ? run(call) : throughFirst(plugins, call, run);
}

async function throughFirst<T>([plugin, ...inner]: readonly Plugin[], call: BoundCall, run: Run<T>): Promise<T> {
  const result = await plugin(viewOf(call), async (change) => await throughPlugins(inner, changed(call, change), run));
  if (result !== undefined) return result as T;
  throw new TybatisError(
    'INVALID_CALL',
    `${describeStatement(call.statement)}: a plugin returned nothing. It must return the result of next().`,
  );
}

function viewOf({ statement, parameter, text, values }: BoundCall): PluginStatement {
  return {
    id: statement.id,
    kind: statement.kind,
    parameter,
    sql: text.sql,
    values: values.map(asShown),
    placeholder: (index) => placeholderAt(index, text.dialect),
  };
}

function changed(call: BoundCall, change: Change): BoundCall {
  return {
    ...call,
    text: change?.sql === undefined ? call.text : sqlText(change.sql, call.text.syntax),
    values: change?.values?.map((value) => bindPluginValue(call, value)) ?? call.values,
  };
}

function bindPluginValue({ catalog, statement }: BoundCall, value: unknown): Bound {
  try {
    return toBound(value, catalog.registry);
  } catch (error) {
    const [reason, cause] = explain(error);
    throw new TybatisError(
      'INVALID_PARAMETER',
      `${describeStatement(statement)}: a plugin's value cannot be bound: ${reason}`,
      cause,
    );
  }
}
