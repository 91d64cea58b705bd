import { isBytes, isDate } from '../../support/kinds';
import { ByteWriter } from '../bytes';

// Requests for MariaDB. Values come from `encodeValues`, and each gets the type that mysql2 would give it.
// https://mariadb.com/docs/server/reference/clientserver-protocol/3-binary-protocol-prepared-statements/com_stmt_execute

/** What mysql2's `TypedParameter` makes. */
interface Typed {
  readonly type: number;
  readonly value: bigint | string;
}

const TYPE = { tiny: 1, double: 5, null: 6, bigint: 8, datetime: 12, blob: 252, string: 253 } as const;
const [QUERY, EXECUTE] = [0x03, 0x17];
export const PACKET_HEADER = 4;
/** A request of 16 MiB has to be split, which is left to mysql2. */
const LARGEST_REQUEST = 1_000_000;

export function queryPacket(sql: string): Buffer {
  const out = startPacket(QUERY);
  out.text(sql);
  return finishPacket(out);
}

/** `undefined` when it would be too large. */
export function executePacket(statementId: number, values: readonly unknown[]): Buffer | undefined {
  const out = startPacket(EXECUTE);
  writeInteger(out, statementId, 4);
  // No cursor, and one run.
  out.byte(0);
  writeInteger(out, 1, 4);
  if (values.length === 0) return finishPacket(out);

  for (let first = 0; first < values.length; first += 8) {
    let nulls = 0;
    for (let bit = 0; bit < 8 && first + bit < values.length; bit++)
      if (values[first + bit] === null) nulls |= 1 << bit;
    out.byte(nulls);
  }
  // The types follow.
  out.byte(1);
  for (const value of values) writeInteger(out, value === null ? TYPE.null : typeOf(value), 2);
  for (const value of values) {
    if (value === null) continue;
    if (out.length + ((value as { length?: number }).length ?? 0) > LARGEST_REQUEST) return undefined;
    writeValue(out, value, typeOf(value));
  }
  return finishPacket(out);
}

function startPacket(command: number): ByteWriter {
  const out = new ByteWriter();
  out.reserve(PACKET_HEADER);
  out.byte(command);
  return out;
}

/** The header is the length in three bytes, and then the sequence number, which is 0. */
function finishPacket(out: ByteWriter): Buffer {
  out.buffer.writeUInt32LE(out.length - PACKET_HEADER, 0);
  return out.written();
}

export function typeOf(value: unknown): number {
  if (typeof value === 'string') return TYPE.string;
  if (typeof value === 'number') return TYPE.double;
  if (typeof value === 'boolean') return TYPE.tiny;
  if (isDate(value)) return TYPE.datetime;
  return isBytes(value) ? TYPE.blob : (value as Typed).type;
}

export function writeValue(out: ByteWriter, value: unknown, type: number): void {
  switch (type) {
    case TYPE.string:
      return writeText(out, value as string);
    case TYPE.double: {
      const at = out.reserve(8);
      return void out.buffer.writeDoubleLE(value as number, at);
    }
    case TYPE.bigint: {
      const at = out.reserve(8);
      return void out.buffer.writeBigInt64LE((value as Typed).value as bigint, at);
    }
    case TYPE.tiny:
      return out.byte(Number(value));
    case TYPE.datetime:
      return writeWallClock(out, value as Date);
    case TYPE.blob:
      writeLength(out, (value as Uint8Array).length);
      return out.bytes(value as Uint8Array);
    default:
      // A decimal.
      return writeText(out, String((value as Typed).value));
  }
}

function writeText(out: ByteWriter, text: string): void {
  // A character takes at most three bytes, so the length of a short text fits one byte, which can be set afterwards.
  if (3 * text.length > 250) {
    writeLength(out, Buffer.byteLength(text));
    return out.text(text);
  }
  const lengthAt = out.reserve(1);
  out.text(text);
  out.buffer[lengthAt] = out.length - lengthAt - 1;
}

function writeLength(out: ByteWriter, length: number): void {
  if (length <= 250) return out.byte(length);
  // This marks a length of three bytes. One that needs more makes the packet too large anyway.
  out.byte(253);
  writeInteger(out, length, 3);
}

function writeWallClock(out: ByteWriter, date: Date): void {
  out.byte(11);
  writeInteger(out, date.getUTCFullYear(), 2);
  out.byte(date.getUTCMonth() + 1);
  out.byte(date.getUTCDate());
  out.byte(date.getUTCHours());
  out.byte(date.getUTCMinutes());
  out.byte(date.getUTCSeconds());
  writeInteger(out, date.getUTCMilliseconds() * 1000, 4);
}

export function writeInteger(out: ByteWriter, value: number, bytes: number): void {
  for (let at = 0; at < bytes; at++) out.byte(value >>> (8 * at));
}
