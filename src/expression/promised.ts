import { Fault } from '../support/errors';

/** A lazy property, or any other promise. */
interface Promised {
  then: unknown;
  /** Set by a lazy property that has been awaited. */
  readonly loaded?: { readonly value: unknown };
}

/** The value of a lazy property that has been awaited, and any plain value as it is. It never passes for null. */
export function settled(value: unknown, name?: string): unknown {
  if (typeof value !== 'object' || value === null || typeof (value as Promised).then !== 'function') return value;
  const { loaded } = value as Promised;
  if (loaded) return loaded.value;
  const what = name === undefined ? 'it' : `"${name}"`;
  if ('loaded' in value)
    throw new Fault(`${what} is a lazy property that has not been loaded. Write an await for it first`);
  throw new Fault(`${what} is a promise. Is an await missing?`);
}
