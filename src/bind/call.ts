import type { Catalog } from '../mapper/catalog';
import type { Statement } from '../mapper/model';
import type { SqlText } from '../sql/sql-text';
import type { Bound } from '../values/column';
import { type CallOptions, checkedCallOptions, NO_OPTIONS } from './call-options';
import type { Form } from './form';

/** SQL and its values, ready for the driver. */
export interface Query {
  readonly text: SqlText;
  readonly values: readonly Bound[];
  /** Set when it stands for several items of a batch. `values` then holds all of theirs. */
  readonly repeats?: Repeats;
}

export interface Repeats {
  /** `rows` of one merged insert, which is the query's own text, or `runs` of a write one after the other. */
  readonly kind: 'rows' | 'runs';
  /** The SQL of one item. */
  readonly text: SqlText;
  readonly rows: readonly (readonly Bound[])[];
}

/** One use of a statement. */
export interface Call {
  readonly catalog: Catalog;
  readonly statement: Statement;
  readonly parameter: unknown;
  readonly options: CallOptions;
}

/** A call whose SQL has been rendered. */
export interface BoundCall extends Call, Query {
  readonly form: Form;
  /** The items of the loop that made the inserted rows. */
  readonly loopItems: readonly unknown[] | undefined;
}

export function makeCall(catalog: Catalog, id: string, parameter: unknown, given: CallOptions | undefined): Call {
  const options = checkedCallOptions(given);
  return { catalog, statement: catalog.statement(id), parameter, options };
}

/** A nested select or a selectKey runs under its caller's time limit, signal and cache choice. */
export function innerCall({ catalog, options }: Call, statement: Statement, parameter: unknown): Call {
  const { timeoutMs, signal, useCache } = options;
  return { catalog, statement, parameter, options: options === NO_OPTIONS ? options : { timeoutMs, signal, useCache } };
}

export function isBound(call: Call): call is BoundCall {
  return 'form' in call;
}
