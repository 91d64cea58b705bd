import * as mysql from 'mysql2';
import { ByteWriter } from '../bytes';
import type { Callback, NativeConnection } from './native';
import { PACKET_HEADER, typeOf, writeInteger, writeValue } from './packets';

// MariaDB's COM_STMT_BULK_EXECUTE runs a prepared statement for many rows of values, and stops at the first error.
// mysql2 lacks it, so this uses parts of mysql2 that are not public. Without them, bulk is simply not offered.
// https://mariadb.com/docs/server/reference/clientserver-protocol/3-binary-protocol-prepared-statements/com_stmt_bulk_execute

interface Handshake {
  mariadbExtendedClientFlags?: number;
  readonly handshake: { readonly mariadbExtendedCapabilityFlags?: number } | null;
}

interface Command {
  start(packet: unknown, connection: Internals): unknown;
  readonly resultsetHeader: unknown;
}

interface Internals {
  writePacket(packet: { buffer: Buffer; length(): number; writeHeader(sequenceId: number): void }): void;
}

const { Connection, CharsetToEncoding } = mysql as unknown as {
  Connection: { createQuery(sql: string, values: undefined, callback: Callback, config: unknown): Command };
  CharsetToEncoding: readonly string[];
};

const BULK_CAPABILITY = 4;
const BULK_EXECUTE = 0xfa;
const SENDS_TYPES = 128;
const [HAS_VALUE, IS_NULL] = [0, 1];
/** Well below the server's default `max_allowed_packet`. */
const LARGEST_PACKET = 4_000_000;

const connectionsWithBulk = new WeakSet<NativeConnection>();

/** For a connection that has not logged in yet. It asks for bulk commands if the server's greeting offers them. */
export function askForBulk(native: NativeConnection): void {
  const login = native._command as Handshake | undefined;
  let flags = login?.mariadbExtendedClientFlags;
  if (!login || flags === undefined) return;
  Object.defineProperty(login, 'mariadbExtendedClientFlags', {
    set: (value: number) => void (flags = value),
    get() {
      const offered = (login.handshake?.mariadbExtendedCapabilityFlags ?? 0) & BULK_CAPABILITY;
      // The server only reads these flags if mysql2 has set one of its own.
      if (!offered || !flags) return flags;
      connectionsWithBulk.add(native);
      return flags | offered;
    },
  });
}

/** Text is only written as UTF-8 here. */
export function takesBulk(native: NativeConnection): boolean {
  return connectionsWithBulk.has(native) && CharsetToEncoding[Number(native.config.charsetNumber)] === 'utf8';
}

/**
 * `rows` come from `encodeValues`, and each value gets the type that mysql2 would give it. `undefined` when they do not
 * fit one command, which has one type for each placeholder.
 */
export function bulkPacket(statementId: number, rows: readonly (readonly unknown[])[]): Buffer | undefined {
  const types = rows[0].map((_, slot) => typeOf(rows.find((row) => row[slot] !== null)?.[slot] ?? ''));
  const out = new ByteWriter();
  out.reserve(PACKET_HEADER);
  out.byte(BULK_EXECUTE);
  writeInteger(out, statementId, 4);
  writeInteger(out, SENDS_TYPES, 2);
  for (const type of types) writeInteger(out, type, 2);
  for (const row of rows) {
    for (let slot = 0; slot < types.length; slot++) {
      const value = row[slot];
      out.byte(value === null ? IS_NULL : HAS_VALUE);
      if (value === null) continue;
      if (typeOf(value) !== types[slot]) return undefined;
      writeValue(out, value, types[slot]);
    }
    if (out.length > LARGEST_PACKET) return undefined;
  }
  return types.length > 0 ? out.written() : undefined;
}

/** The answer is that of any write, so a query of mysql2's reads it. */
export function sendBulk(
  native: NativeConnection,
  { sql, buffer }: { sql: string; buffer: Buffer },
  done: Callback,
): void {
  const command = Connection.createQuery(sql, undefined, done, native.config);
  const start: Command['start'] = (_, connection) => {
    const writeHeader = (sequenceId: number): void => {
      buffer.writeUIntLE(buffer.length - PACKET_HEADER, 0, 3);
      buffer[3] = sequenceId;
    };
    connection.writePacket({ buffer, length: () => buffer.length, writeHeader });
    return command.resultsetHeader;
  };
  // Written straight into the property, the function would be in V8's old space, and keep the batch alive from there.
  command.start = start;
  native.addCommand(command);
}
