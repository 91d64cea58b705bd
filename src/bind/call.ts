import type { Catalog } from '../mapper/catalog';
import type { Statement } from '../mapper/model';
import type { CallOptions } from '../session/api';
import type { SqlText } from '../sql/sql-text';
import { explain, MapperError, TybatisError } from '../support/errors';
import { abortSignal, checkOptions, flag, milliseconds, whole } from '../support/options';
import { describePlace } from '../support/place';
import type { Slot } from '../template/nodes';
import type { Shape } from '../template/write';
import { toBound, writerFor } from '../values/bind';
import type { Bound, Convert } from '../values/column';
import { typedText } from './typed-text';

/** SQL and its values, ready for the driver. */
export interface Query {
  readonly text: SqlText;
  readonly values: readonly Bound[];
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
  readonly rows: readonly unknown[] | undefined;
}

/** What is worked out once for each shape of a statement. */
export interface Form {
  readonly text: SqlText;
  readonly slots: readonly Slot[];
  readonly writers: readonly (Convert | undefined)[];
  /** Written `{call …}`, which in JDBC also calls a function. */
  readonly escaped: boolean;
  /** The slot of `{#{result} = call f(…)}`. */
  readonly resultSlot: Slot | undefined;
  readonly isProcedure: boolean;
  readonly lostFilter: boolean;
}

export const NO_OPTIONS: CallOptions = Object.freeze({});
export const CALL_RULES = {
  offset: whole(0),
  limit: whole(0),
  timeoutMs: milliseconds(0),
  signal: abortSignal,
  useCache: flag,
  allowFullTable: flag,
};

const forms = new WeakMap<Shape, Form>();

export function makeCall(catalog: Catalog, id: string, parameter: unknown, options: CallOptions | undefined): Call {
  if (options != null && typeof options !== 'object') {
    throw new TybatisError(
      'INVALID_CALL',
      'A call takes one parameter and then its options. Pass several values as one object: { id, name }.',
    );
  }
  if (options != null) checkOptions('call option', options, CALL_RULES);
  return { catalog, statement: catalog.statement(id), parameter, options: options ?? NO_OPTIONS };
}

export function describeStatement({ id, at }: Statement): string {
  return `${id} (${describePlace(at)})`;
}

export function bindCall({ catalog, statement, parameter, options }: Call): BoundCall {
  const { shape, values, rows } = statement.template.render(parameter);
  let form = forms.get(shape);
  if (!form) forms.set(shape, (form = formOf(shape, statement, catalog)));
  if (form.lostFilter && !(options.allowFullTable ?? catalog.settings.allowFullTable)) {
    const reason = `The WHERE of ${statement.id} came out empty, so it would change every row. Check the parameter's names, or pass { allowFullTable: true }.`;
    throw new MapperError('FULL_TABLE_WRITE', reason, statement.at);
  }
  if (form.resultSlot) values.shift();
  const { writers, text } = form;
  let at = 0;
  try {
    for (; at < values.length; at++) {
      const value = values[at];
      const write = writers[at];
      if (write || typeof value !== 'string')
        values[at] = toBound(
          write && value != null ? write(value) : value,
          catalog.registry,
          text.dialect === 'postgresql',
        );
    }
  } catch (error) {
    const [reason, cause] = explain(error);
    throw new MapperError(
      'INVALID_PARAMETER',
      `#{${form.slots[at].property}} cannot be bound: ${reason}${reason.endsWith('?') ? '' : '.'}`,
      form.slots[at].at,
      cause,
    );
  }
  return { catalog, statement, parameter, options, form, rows, text, values: values as Bound[] };
}

/** JDBC's `{call p(…)}` and `{? = call f(…)}` as plain SQL. */
export function withoutCallEscape(shape: Shape): {
  parts: readonly string[];
  slots: readonly Slot[];
  resultSlot?: Slot;
} {
  const hasResult = /^\{\s*$/.test(shape.parts[0]) && /^\s*=\s*call\b/i.test(shape.parts[1] ?? '');
  if (!hasResult && !/^\{\s*call\b/i.test(shape.parts[0])) return shape;
  const parts = shape.parts.slice(Number(hasResult));
  parts[0] = hasResult ? parts[0].replace(/^\s*=\s*call/i, 'select') : parts[0].slice(1);
  parts[parts.length - 1] = parts[parts.length - 1].replace(/\s*\}\s*;?$/, parts[0].includes('(') ? '' : '()');
  return { parts, slots: shape.slots.slice(Number(hasResult)), resultSlot: hasResult ? shape.slots[0] : undefined };
}

function formOf(shape: Shape, statement: Statement, { dialect, registry }: Catalog): Form {
  const { parts, slots, resultSlot } = withoutCallEscape(shape);
  const text = typedText(parts, slots, dialect);
  if (text.compound && shape.foreignSemicolon) {
    throw new TybatisError(
      'INVALID_PARAMETER',
      `${describeStatement(statement)}: text from \${…} would start a second statement, which is refused.`,
    );
  }
  if (text.effects.tables && text.roles.length > slots.length) {
    throw new MapperError(
      'INVALID_MAPPER',
      `The SQL of ${statement.id} has a bare ${dialect === 'postgresql' ? '$1' : '?'} that nothing binds. Write #{name} for each value.`,
      statement.at,
    );
  }
  const writers = new Map<Slot, Convert | undefined>();
  for (const slot of new Set(slots)) {
    try {
      writers.set(slot, writerFor(slot, registry));
    } catch (error) {
      throw new MapperError('UNKNOWN_REFERENCE', explain(error)[0], slot.at);
    }
  }
  const changes = ({ effects }: SqlText): boolean =>
    ['update', 'delete'].includes(effects.verb) || (effects.writes && effects.verb === 'select');
  const changing = (text.compound ? text.pieces.map((piece) => piece.text) : [text]).filter(changes);
  return {
    text,
    slots,
    writers: slots.map((slot) => writers.get(slot)),
    escaped: parts !== shape.parts,
    resultSlot,
    isProcedure:
      parts !== shape.parts ||
      text.effects.verb === 'call' ||
      slots.some(({ mode }) => mode === 'OUT' || mode === 'INOUT'),
    lostFilter: changing.some(({ filtered }) => shape.emptyWhere || (statement.conditionalWhere && !filtered)),
  };
}

/** A nested select or a selectKey runs under its caller's time limit, signal and cache choice. */
export function innerCall({ catalog, options }: Call, statement: Statement, parameter: unknown): Call {
  const { timeoutMs, signal, useCache } = options;
  return { catalog, statement, parameter, options: options === NO_OPTIONS ? options : { timeoutMs, signal, useCache } };
}
