import { isBytes, isDate, isObject } from '../support/kinds';
import type { Row } from '../values/column';
import { timeKey } from '../values/exact-dates';

/** Text that is the same for equal values, also when one is a number and the other its digits. */
export function keyText(value: unknown): string {
  if (!isObject(value)) return String(value);
  if (isBytes(value)) return Buffer.from(value).toString('latin1');
  return isDate(value)
    ? timeKey(value)
    : JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}

/** Lengths keep ('1', '23') apart from ('12', '3'). */
export function compositeKey(values: readonly unknown[]): string {
  let key = '';
  for (const value of values) {
    const text = value === null ? undefined : keyText(value);
    key += text === undefined ? '-' : `${text.length}:${text}`;
  }
  return key;
}

/** What tells one object's rows from another's. Null means that a row has no identity and is never merged. */
export function compileKey(indexes: readonly number[], nullIsKey: boolean): (row: Row) => unknown {
  const empty = nullIsKey && indexes.length > 0 ? Symbol('null key') : null;
  if (indexes.length === 1) {
    const [index] = indexes;
    return (row) => {
      const value = row[index];
      return typeof value !== 'object' ? value : value === null ? empty : keyText(value);
    };
  }
  return (row) => {
    const values = indexes.map((index) => row[index]);
    return values.every((value) => value === null) ? empty : compositeKey(values);
  };
}
