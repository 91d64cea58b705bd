import { TypedParameter } from 'mysql2';
import type { Role } from '../../sql/roles';
import type { SqlText } from '../../sql/sql-text';
import { isBytes, isDate } from '../../support/kinds';
import { type Bound, JsonText } from '../../values/column';
import { shortestFloat } from '../../values/decode';
import { exactnessOf } from '../../values/exact-dates';
import { boundAsJson } from '../../values/json';
import type { Zone } from '../../values/zone';
import type { TargetColumn, TargetColumns } from '../probe';
import { UnboundValue } from '../target-types';
import type { StandInZone } from './stand-in-zone';

const DECIMAL_TEXT = /^-?\d{1,65}(\.\d{1,30})?$/;
/** From here on, MySQL writes a double with an exponent. */
const LARGE = 1e15;

export interface Encoding {
  readonly zone: Zone;
  /** Set when the server does not know the zone, and the zone has not always had today's offset. */
  readonly standIn?: StandInZone;
  /** MariaDB's JSON is text. MySQL compares its JSON with a string as with a JSON string. */
  readonly comparesJsonAsText: boolean;
}

/** The values as mysql2 has to be given them. */
export function encodeValues(query: Query, targets: TargetColumns, encoding: Encoding): readonly unknown[] {
  const { values, text } = query;
  let encoded: unknown[] | undefined;
  for (let slot = 0; slot < values.length; slot++) {
    const value = values[slot];
    if (value === null) continue;
    const target = targets[slot];
    const sent = (target && forColumn(value, target, encoding)) ?? byValue(value, text.roles[slot], encoding.zone);
    if (sent instanceof JsonText) throw new UnboundValue(slot, sent);
    if (sent !== value) (encoded ??= [...values])[slot] = sent;
  }
  return encoded ?? values;
}

interface Query {
  readonly text: SqlText;
  readonly values: readonly Bound[];
}

/** `undefined` when the column makes no difference. */
function forColumn(value: NonNullable<Bound>, { column, isStored }: TargetColumn, encoding: Encoding): unknown {
  switch (column.kind) {
    case 'json':
      if (isStored || encoding.comparesJsonAsText || value instanceof JsonText) return boundAsJson(value);
      return undefined;
    case 'float32':
      // A FLOAT is compared as a double, and the 1.1 that was read from it is 1.100000023841858.
      return typeof value === 'number' && shortestFloat(Math.fround(value)) === value ? Math.fround(value) : undefined;
    case 'decimal':
      // With text, it would be compared as a double.
      return !isStored && typeof value === 'string' && DECIMAL_TEXT.test(value)
        ? TypedParameter.DECIMAL(value)
        : undefined;
    case 'datetime':
      return column.typeName === 'timestamp' && isDate(value) ? encoding.standIn?.offset.write(value) : undefined;
    case 'binary':
      // A BIT is compared as a number.
      return column.typeName === 'bit' && !isStored && isBytes(value) ? bitsAsNumber(value) : undefined;
    default:
      return undefined;
  }
}

function bitsAsNumber(bytes: Uint8Array): unknown {
  return TypedParameter.DECIMAL(String(BigInt(`0x0${Buffer.from(bytes).toString('hex')}`)));
}

function byValue(value: NonNullable<Bound>, role: Role | undefined, zone: Zone): unknown {
  switch (typeof value) {
    case 'number': {
      // mysql2 sends a double. That is exact in a column, but would make `balance + ?` a calculation in doubles.
      const staysDouble = role === 'column' && Math.abs(value) < LARGE;
      return !staysDouble && Number.isSafeInteger(value) ? TypedParameter.BIGINT(value) : value;
    }
    case 'string':
      return role === 'arithmetic' && DECIMAL_TEXT.test(value) ? TypedParameter.DECIMAL(value) : value;
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? TypedParameter.BIGINT(value) : TypedParameter.DECIMAL(String(value));
    case 'boolean':
      return value;
    default:
      if (!isDate(value)) return value;
      return exactnessOf(value) ? zone.write(value) : zone.wallClock(value);
  }
}
