import { isObject } from '../support/kinds';
import type { Column, Convert } from './column';
import { boundAsJson } from './json';

/** Says what a raw value is, if the value that it was read as would be stored as something else. */
type LossOf = (raw: unknown, value: unknown) => string | undefined;

/** SQLite promises no more of a REAL. */
const SQLITE_DIGITS = 15;

/** A column's usual reader, which also reports the few values that JavaScript cannot hold well enough to write back. */
export function reportingLoss(read: Convert, column: Column, report: (what: string) => void): Convert {
  const lossOf = lossCheckFor(column);
  if (!lossOf) return read;
  let hasReported = false;
  return (raw) => {
    const value = read(raw);
    const loss = hasReported ? undefined : lossOf(raw, value);
    if (loss !== undefined) {
      hasReported = true;
      report(loss);
    }
    return value;
  };
}

function lossCheckFor({ kind, itemKind, loose }: Column): LossOf | undefined {
  switch (kind) {
    case 'json':
      return jsonLoss;
    case 'array':
      return itemKind === 'json' ? jsonArrayLoss : undefined;
    case 'datetime':
      return (_, value) => (value === null ? 'the zero date' : undefined);
    case 'date':
      return dateLoss;
    case 'boolean':
      return loose ? (raw) => (Number(raw) === 0 || Number(raw) === 1 ? undefined : 'neither 0 nor 1') : undefined;
    case 'decimal':
      return loose ? decimalLoss : undefined;
    case 'binary':
      return loose ? (raw) => (typeof raw === 'string' ? 'text' : undefined) : undefined;
    default:
      return undefined;
  }
}

/** An object or array remembers its text. A scalar cannot. */
function jsonLoss(raw: unknown, value: unknown): string | undefined {
  if (isObject(value) || typeof raw !== 'string') return undefined;
  if (value === null) return "JSON's null";
  if (typeof value === 'string') return boundAsJson(value) === value ? 'a JSON string that looks like JSON' : undefined;
  const isRounded = typeof value === 'number' && digitsOf(raw) !== digitsOf(String(value));
  return isRounded ? 'a JSON number with too many digits' : undefined;
}

function digitsOf(number: string): string {
  return number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
}

function jsonArrayLoss(raw: unknown): string | undefined {
  return (raw as unknown[]).some(Array.isArray) ? 'an array of JSON with several dimensions' : undefined;
}

function dateLoss(raw: unknown, value: unknown): string | undefined {
  if (value === null) return 'the zero date';
  return typeof raw === 'string' && raw !== value ? 'a date with a time' : undefined;
}

function decimalLoss(raw: unknown, value: unknown): string | undefined {
  if (typeof raw !== 'number' || Number(value) === raw) return undefined;
  return Number(value) === Number(raw.toPrecision(SQLITE_DIGITS)) ? undefined : 'more digits than its type has';
}
