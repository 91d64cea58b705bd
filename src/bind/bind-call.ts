import type { Catalog } from '../mapper/catalog';
import { explain, MapperError } from '../support/errors';
import { toBound } from '../values/bind';
import type { Bound } from '../values/column';
import type { BoundCall, Call } from './call';
import { type Form, formOf } from './form';

/** Renders a call's SQL and converts its values. The parameter is read here, and not again. */
export function bindCall({ catalog, statement, parameter, options }: Call): BoundCall {
  const { shape, values, rows } = statement.template.render(parameter);
  const form = formOf(shape, statement, catalog);
  if (form.lostFilter && !(options.allowFullTable ?? catalog.settings.allowFullTable)) {
    const reason = `The WHERE of ${statement.id} came out empty, so it would change every row. Check the parameter's names, or pass { allowFullTable: true }.`;
    throw new MapperError('FULL_TABLE_WRITE', reason, statement.at);
  }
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
