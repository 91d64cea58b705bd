import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { Connection } from 'mysql2';
import type { Field } from './columns';

// The parts of mysql2's callback API that we use. Its own typings leave several of them out.

export interface Packet {
  readonly buffer: Buffer;
  offset: number;
  readonly end: number;
  isError(): boolean;
  isEOF(): boolean;
  asError(encoding: string): Error;
  eofStatusFlags(): number;
  readInt16(): number;
  readLengthCodedNumber(): number | string;
  readLengthCodedNumberSigned(): number | string;
}

export interface Header {
  readonly affectedRows: number | string;
  readonly insertId: number | string;
}

export type Callback = (error: Error | null, result: unknown, fields?: unknown) => void;

export interface NativeCommand extends EventEmitter {
  /** Not public. If a release stops calling it, mysql2 reads the rows itself, which is only slower. */
  buildParserFromFields(fields: Field[], connection: unknown): unknown;
}

export interface NativeStatement {
  readonly id: number;
  readonly columns: Field[];
  execute(values: readonly unknown[], callback?: Callback): NativeCommand;
  close(): void;
}

export interface NativeConnection extends EventEmitter {
  config: Record<string, unknown>;
  readonly threadId: number;
  serverStatus: number;
  readonly serverCapabilityFlags: number;
  readonly stream: Socket;
  /** Not public. The login is sent when it calls back with no error. */
  startTLS(onSecure: (error?: Error) => void): void;
  /** These six are not public either. They are only used where bulk commands were agreed on, which needs their like. */
  sequenceId: number;
  readonly clientEncoding: string;
  readonly _mariadbExtendedMetadata: boolean;
  readonly _command: unknown;
  addCommand(command: object): void;
  write(bytes: Buffer): void;
  query(sql: string, callback: Callback): EventEmitter;
  prepare(sql: string, callback: (error: Error | null, statement: NativeStatement) => void): void;
  connect(callback: (error: Error | null) => void): void;
  pause(): void;
  resume(): void;
  end(callback: () => void): void;
  release?(): void;
}

export interface NativePool {
  readonly config: { readonly connectionLimit: number; readonly connectionConfig: Record<string, unknown> };
  getConnection(callback: (error: Error | null, connection: NativeConnection) => void): void;
}

/** Another copy of mysql2 would not know our typed parameters, so even on its connections the statement is our copy's. */
export function prepare(native: NativeConnection, ...args: Parameters<NativeConnection['prepare']>): void {
  (Connection.prototype as unknown as NativeConnection).prepare.apply(native, args);
}

export function query(native: NativeConnection, sql: string): Promise<unknown[][]> {
  return new Promise((resolve, reject) =>
    native.query(sql, (error, rows) => (error ? reject(error) : resolve(rows as unknown[][]))),
  );
}
