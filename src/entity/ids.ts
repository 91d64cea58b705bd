import { compositeKey, keyText } from '../hydrate/keys';
import { TybatisError } from '../support/errors';
import { type Bag, describeKind, isObject } from '../support/kinds';
import type { EntityModel } from './model';

// An id is the value of the @Id property. With several of those, it is an object that has them.

/** `undefined` or `null` while it is not set, or not whole. */
export function idOf(entity: unknown, { ids }: EntityModel): unknown {
  const holder = entity as Bag | null | undefined;
  if (ids.length === 1) return holder?.[ids[0].property];
  const entries = ids.map(({ property }) => [property, holder?.[property]] as const);
  return entries.some(([, value]) => value == null) ? undefined : Object.fromEntries(entries);
}

/** Equal for equal ids. */
export function idText(id: unknown, { ids }: EntityModel): string {
  return ids.length > 1 && isObject(id) ? compositeKey(ids.map(({ property }) => id[property])) : keyText(id);
}

export function describeId({ ids }: EntityModel): string {
  return ids.map(({ property }) => property).join(' and ');
}

/** An id that a caller has given. */
export function checkedId(given: unknown, model: EntityModel): unknown {
  const id = model.ids.length === 1 ? given : idOf(given, model);
  if (model.ids.length === 1 || id !== undefined) return id;
  const found = isObject(given) ? 'one of them is missing' : `this is ${describeKind(given)}`;
  throw new TybatisError(
    'INVALID_PARAMETER',
    `The id of ${model.name} is an object with ${describeId(model)}, but ${found}.`,
  );
}
