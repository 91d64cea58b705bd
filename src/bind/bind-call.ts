import type { Catalog } from '../mapper/catalog';
import { explain, MapperError } from '../support/errors';
import { toBound } from '../values/bind';
import type { Bound } from '../values/column';
import type { BoundCall, Call } from './call';
import { type Form, formOf } from './form';
import { guardFilter } from './where-guard';

/** Renders a call's SQL and converts its values. The parameter is read here, and not again. */
export function bindCall(call: Call): BoundCall {
  const { catalog, statement, parameter, options } = call;
  const { shape, values, rows } = statement.template.render(parameter);
  const form = formOf(shape, statement, catalog);
  if (form.lostFilter) guardFilter(call, form.lostFilter);
  if (form.resultSlot) values.shift();
  return {
    catalog,
    statement,
    parameter,
    options,
    form,
    rows,
    text: form.text,
    values: convert(values, form, catalog),
  };
}

/** Converts the values in place. */
function convert(values: unknown[], { writers, slots, text }: Form, { registry }: Catalog): Bound[] {
  const hasArrays = text.dialect === 'postgresql';
  let at = 0;
  try {
    for (; at < values.length; at++) {
      const value = values[at];
      const write = writers[at];
      if (write && value != null) values[at] = toBound(write(value), registry, hasArrays);
      else if (typeof value !== 'string') values[at] = toBound(value, registry, hasArrays);
    }
    return values as Bound[];
  } catch (error) {
    const [reason, cause] = explain(error);
    const sentence = reason.endsWith('?') ? reason : `${reason}.`;
    const { property, at: place } = slots[at];
    throw new MapperError('INVALID_PARAMETER', `#{${property}} cannot be bound: ${sentence}`, place, cause);
  }
}
