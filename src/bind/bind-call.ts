import type { Catalog } from '../mapper/catalog';
import { explain, MapperError } from '../support/errors';
import type { Slot } from '../template/nodes';
import { boundKey, toBound } from '../values/bind';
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
  const bound = convert(values, form, catalog);
  const text = form.repeats.length === 0 || repeatsAreEqual(form, bound) ? form.text : form.withoutRepeats;
  return { catalog, statement, parameter, options, form, loopItems: rows, text, values: bound };
}

function repeatsAreEqual({ repeats }: Form, values: readonly Bound[]): boolean {
  return repeats.every(({ slot, original }) => boundKey(values[slot]) === boundKey(values[original]));
}

/** Converts the values in place. */
function convert(values: unknown[], { writers, slots }: Form, { registry }: Catalog): Bound[] {
  let at = 0;
  try {
    for (; at < values.length; at++) {
      const value = values[at];
      const write = writers[at];
      if (write && value != null) values[at] = toBound(write(value), registry);
      else if (typeof value !== 'string') values[at] = toBound(value, registry);
    }
    return values as Bound[];
  } catch (error) {
    throw bindFailure(error, slots[at]);
  }
}

export function bindFailure(error: unknown, { property, at }: Slot): MapperError {
  const [reason, cause] = explain(error);
  const sentence = reason.endsWith('?') ? reason : `${reason}.`;
  return new MapperError('INVALID_PARAMETER', `#{${property}} cannot be bound: ${sentence}`, at, cause);
}
