import type { Role } from '../../sql/roles';
import type { SqlText } from '../../sql/sql-text';
import { isBytes, isDate } from '../../support/kinds';
import { type Bound, type ColumnKind, JsonText } from '../../values/column';
import { boundAsJson } from '../../values/json';
import type { Zone } from '../../values/zone';
import { UnboundValue } from '../target-types';

const OID = { bool: 16, bytea: 17, int8: 20, int4: 23, text: 25, timestamptz: 1184, numeric: 1700 } as const;
const TAKES_FRACTIONS: readonly ColumnKind[] = ['double', 'decimal', 'json'];

/** The type of each placeholder, with 0 where the server is to work it out. It may be shorter than the values. */
export type Hints = readonly number[];

/** What the server worked out for each placeholder. */
export type ParameterTypes = readonly (ParameterType | undefined)[];

export interface ParameterType {
  readonly kind: ColumnKind;
  readonly itemKind?: ColumnKind;
  readonly delimiter?: string;
}

export const NO_HINTS: Hints = [];

/**
 * A value that meets a column takes that column's type. Anywhere else PostgreSQL would take it for text or give up,
 * so it is sent with the type of its value, as JDBC does.
 */
export function hintsFor({ roles }: SqlText, values: readonly Bound[]): Hints {
  let hints: number[] | undefined;
  for (let slot = 0; slot < values.length; slot++) {
    // A placeholder that the SQL does not use has no role, and still needs a type.
    const role = roles[slot] ?? 'untyped';
    const oid = role === 'column' ? 0 : oidOf(values[slot], role);
    if (oid !== 0) (hints ??= values.map(() => 0))[slot] = oid;
  }
  return hints ?? NO_HINTS;
}

function oidOf(value: Bound, role: Role): number {
  // As a numeric, 4.7 would miss a REAL 4.7.
  if (typeof value === 'number' && !Number.isInteger(value)) return role === 'paired' ? 0 : OID.numeric;
  if (typeof value === 'number' || typeof value === 'bigint') {
    if (value < 2 ** 31 && value >= -(2 ** 31)) return OID.int4;
    return value < 2 ** 63 && value >= -(2 ** 63) ? OID.int8 : OID.numeric;
  }
  if (typeof value === 'boolean') return OID.bool;
  if (isDate(value)) return OID.timestamptz;
  if (isBytes(value)) return OID.bytea;
  return role === 'untyped' ? OID.text : 0;
}

/** An integer column can be compared with a fraction, but its type cannot read one. */
export function hintsWithFractions(hints: Hints, values: readonly Bound[], types: ParameterTypes): Hints {
  let widened: number[] | undefined;
  for (let slot = 0; slot < values.length; slot++) {
    const value = values[slot];
    if (typeof value !== 'number' || Number.isInteger(value) || hints[slot]) continue;
    if (TAKES_FRACTIONS.includes(types[slot]?.kind ?? 'text')) continue;
    (widened ??= values.map((_, at) => hints[at] ?? 0))[slot] = OID.numeric;
  }
  return widened ?? hints;
}

/** Each value as the text or bytes to send. */
export function encodeParameters(
  { roles }: SqlText,
  values: readonly Bound[],
  { types, zone }: { types: ParameterTypes; zone: Zone },
): (string | Buffer | null)[] {
  return values.map((value, slot) => {
    if (value === null) return null;
    const type = types[slot];
    if (type?.kind === 'json') return boundAsJson(value);
    if (isBytes(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    if (!(value instanceof JsonText)) return scalarText(value, zone);
    const { items, bounds } = value;
    if (items && type?.itemKind === 'json') return bounds + jsonArrayText(items);
    if (items && !items.some(holdsObject)) return bounds + arrayText(items, type?.delimiter ?? ',', zone);
    // Only whether it is null can matter there.
    if ((roles[slot] ?? 'untyped') === 'untyped') return value.text;
    throw new UnboundValue(slot, value);
  });
}

function holdsObject(value: Bound): boolean {
  return value instanceof JsonText && (value.items?.some(holdsObject) ?? true);
}

function scalarText(value: Exclude<Bound, null | JsonText>, zone: Zone): string {
  if (typeof value === 'string') return value;
  // 1 and 0 suit boolean, bit and integer columns alike.
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (typeof value !== 'object') return String(value);
  if (isDate(value)) return zone.write(value) + zone.offsetTextOf(value);
  return `\\x${Buffer.from(value).toString('hex')}`;
}

function arrayText(items: readonly Bound[], delimiter: string, zone: Zone): string {
  const texts = items.map((item) => {
    if (item === null) return 'NULL';
    return item instanceof JsonText ? arrayText(item.items ?? [], delimiter, zone) : quoteItem(scalarText(item, zone));
  });
  return `{${texts.join(delimiter)}}`;
}

/** An array in an array of JSON is a JSON array, and no second dimension. */
function jsonArrayText(items: readonly Bound[]): string {
  return `{${items.map((item) => (item === null ? 'NULL' : quoteItem(boundAsJson(item)))).join(',')}}`;
}

export function quoteItem(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
