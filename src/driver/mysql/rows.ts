import { wallClockTime } from '../../values/zone';
import { textAt } from '../bytes';
import { type Field, UNSIGNED } from './columns';
import type { Packet } from './native';

export type RowParser = new () => { next(packet: Packet): unknown[] };

enum Wire {
  Int8,
  Uint8,
  Int16,
  Uint16,
  Int32,
  Uint32,
  Int64,
  Uint64,
  Float,
  Double,
  DateTime,
  Date,
  Text,
  Bytes,
}

const INTEGERS: Record<number, Wire | undefined> = {
  1: Wire.Int8,
  2: Wire.Int16,
  13: Wire.Int16,
  3: Wire.Int32,
  9: Wire.Int32,
  8: Wire.Int64,
};
const OTHERS: Record<number, Wire | undefined> = {
  4: Wire.Float,
  5: Wire.Double,
  7: Wire.DateTime,
  12: Wire.DateTime,
  10: Wire.Date,
  0: Wire.Text,
  246: Wire.Text,
  245: Wire.Text,
};
const STRINGS = [15, 16, 247, 248, 249, 250, 251, 252, 253, 254];

function wireOf({ columnType, flags, encoding, extendedFormat }: Field): Wire | undefined {
  const integer = INTEGERS[columnType];
  if (integer !== undefined) return integer + (flags & UNSIGNED ? 1 : 0);
  if (!STRINGS.includes(columnType)) return OTHERS[columnType];
  return encoding === 'utf8' || (encoding === 'binary' && extendedFormat === 'json')
    ? Wire.Text
    : encoding === 'binary'
      ? Wire.Bytes
      : undefined;
}

/**
 * Reads rows of the binary protocol in place of mysql2, which can only give a DATETIME as a Date that loses
 * microseconds and zero dates, or as text that we would have to parse again. `undefined` leaves the columns to mysql2.
 */
export function rowParserFor(fields: readonly Field[]): RowParser | undefined {
  const wires = fields.map(wireOf);
  if (wires.includes(undefined)) return undefined;
  const count = wires.length;
  const firstValue = 1 + ((count + 9) >> 3);

  return class {
    next({ buffer, offset }: Packet): unknown[] {
      const row = new Array<unknown>(count);
      let at = offset + firstValue;

      for (let index = 0; index < count; index++) {
        if (buffer[offset + 1 + ((index + 2) >> 3)] & (1 << ((index + 2) & 7))) {
          row[index] = null;
          continue;
        }
        const wire = wires[index] as Wire;
        if (wire < Wire.DateTime) {
          row[index] = wire === Wire.Int32 ? int32(buffer, at) : numberAt(buffer, at, wire);
          at += WIDTHS[wire];
          continue;
        }
        let length = buffer[at++];
        if (length > 250) {
          const width = length === 252 ? 2 : length === 253 ? 3 : 8;
          length = buffer.readUIntLE(at, Math.min(width, 6));
          at += width;
        }
        if (wire === Wire.Text) row[index] = textAt(buffer, at, at + length);
        else if (wire === Wire.Bytes) row[index] = buffer.subarray(at, at + length);
        else row[index] = momentAt(buffer, at, length, wire === Wire.Date);
        at += length;
      }
      return row;
    }
  };
}

const WIDTHS = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8];

const int32 = (buffer: Buffer, at: number): number =>
  buffer[at] | (buffer[at + 1] << 8) | (buffer[at + 2] << 16) | (buffer[at + 3] << 24);

function numberAt(buffer: Buffer, at: number, wire: Wire): number | string {
  if (wire === Wire.Double) return buffer.readDoubleLE(at);
  if (wire === Wire.Float) return buffer.readFloatLE(at);
  if (wire < Wire.Int64) return wire % 2 ? buffer.readUIntLE(at, WIDTHS[wire]) : buffer.readIntLE(at, WIDTHS[wire]);
  const high = int32(buffer, at + 4);
  const value = (wire === Wire.Int64 ? high : high >>> 0) * 2 ** 32 + (int32(buffer, at) >>> 0);
  return Number.isSafeInteger(value)
    ? value
    : String(wire === Wire.Int64 ? buffer.readBigInt64LE(at) : buffer.readBigUInt64LE(at));
}

/** Wall-clock milliseconds where they say it all, and else text. Parts that are zero at the end are not sent. */
function momentAt(buffer: Buffer, at: number, length: number, dayOnly: boolean): number | string {
  const year = length > 0 ? buffer[at] | (buffer[at + 1] << 8) : 0;
  const month = length > 0 ? buffer[at + 2] : 0;
  const day = length > 0 ? buffer[at + 3] : 0;
  const seconds = length > 4 ? (buffer[at + 4] * 60 + buffer[at + 5]) * 60 + buffer[at + 6] : 0;
  const micros = length > 7 ? int32(buffer, at + 7) : 0;
  const time = dayOnly || micros % 1000 !== 0 ? NaN : wallClockTime(year, month, day, seconds) + micros / 1000;
  if (!Number.isNaN(time)) return time;
  const pad = (value: number, width = 2): string => String(Math.floor(value)).padStart(width, '0');
  const date = `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
  return dayOnly
    ? date
    : `${date} ${pad(seconds / 3600)}:${pad((seconds / 60) % 60)}:${pad(seconds % 60)}.${pad(micros, 6)}`;
}
