import type { Connection, Submittable } from 'pg';
import type { Request } from './request';
import { RowLayout } from './rows';

/** What one Execute gave. */
export interface Result {
  /** Such as `UPDATE 3`. */
  readonly tag: string;
  readonly rows: unknown[][];
}

/** What the server said to one request. */
export interface Reply {
  /** One for each Execute that succeeded. */
  readonly results: readonly Result[];
  /** How many Binds succeeded. */
  readonly binds: number;
  readonly layout: RowLayout | undefined;
  readonly parameterTypes: readonly number[];
  /** What stopped it: an error of the server's, or the loss of the connection. */
  readonly error: unknown;
}

/** The parts of pg's connection that its typings leave out. */
interface CopyingConnection extends Connection {
  sendCopyFromChunk(chunk: Buffer): void;
  endCopyFrom(): void;
  sendCopyFail(reason: string): void;
}

const [DATA_ROW, COMMAND_COMPLETE, EMPTY_QUERY, ROW_DESCRIPTION, PARAMETER_DESCRIPTION] = Buffer.from('DCITt');
const [PARSE_COMPLETE, BIND_COMPLETE, CLOSE_COMPLETE, NO_DATA] = Buffer.from('123n');

export function rowCountOf({ tag }: Result): number {
  return Number(tag.slice(tag.lastIndexOf(' ') + 1)) || 0;
}

/** A request and its reply. To pg it is a query, so pg queues it and tells it of errors and of a lost connection. */
export class Exchange implements Submittable, Reply {
  readonly results: Result[] = [];
  binds = 0;
  layout: RowLayout | undefined;
  parameterTypes: readonly number[] = [];
  error: unknown;
  isSent = false;
  /** For tracers that patch pg. */
  readonly text: string;
  /** pg's `query_timeout` and such tracers wrap this. */
  callback: (error: unknown) => void;
  readonly #request: Request;
  #isWritten = false;
  #rows: unknown[][] = [];

  /** Without a `layout`, and unless the request asks for one, rows are dropped. */
  constructor(props: { request: Request; sql: string; layout: RowLayout | undefined; done(reply: Reply): void }) {
    this.#request = props.request;
    this.text = props.sql;
    this.layout = props.layout;
    const callback = (error: unknown): void => {
      this.error ??= error;
      props.done(this);
    };
    // V8 puts a function that is written straight into a property in its old space. From there, it would keep the
    // rows alive through every minor collection.
    this.callback = callback;
  }

  submit({ stream }: Connection): void {
    this.isSent = true;
    if (!this.#isWritten && stream.writable) stream.write(this.#request.finish());
  }

  /** The bytes of the request, for a caller that writes them before its turn. */
  takeRequest(): Buffer {
    this.#isWritten = true;
    return this.#request.finish();
  }

  /** Reads the body of a message. `false` leaves it to pg. */
  take(type: number, buffer: Buffer, start: number, end: number): boolean {
    switch (type) {
      case DATA_ROW:
        if (this.layout) this.#rows.push(this.layout.read(buffer, start));
        return true;
      case BIND_COMPLETE:
        this.binds++;
        return true;
      case COMMAND_COMPLETE:
      case EMPTY_QUERY:
        this.results.push({ tag: buffer.toString('latin1', start, end - 1), rows: this.#rows });
        this.#rows = [];
        return true;
      case ROW_DESCRIPTION:
        this.layout = new RowLayout(buffer, start);
        return true;
      case PARAMETER_DESCRIPTION:
        this.parameterTypes = typesAt(buffer, start);
        return true;
      default:
        return type === PARSE_COMPLETE || type === CLOSE_COMPLETE || type === NO_DATA;
    }
  }

  /** After an ordinary error, the server still has to say what has become of the transaction. */
  handleError(error: unknown): void {
    this.error ??= error;
    if (!isAboutTheStatement(error)) this.end();
  }

  /** `Wire` ends it instead, since pg does not call this after an error. */
  handleReadyForQuery(): void {}

  handleCopyInResponse(connection: CopyingConnection): void {
    const { copyData } = this.#request;
    if (copyData === undefined) {
      connection.sendCopyFail('a statement has no data to copy from');
    } else {
      connection.sendCopyFromChunk(Buffer.from(copyData));
      connection.endCopyFrom();
    }
    // The server has dropped the request's own Sync.
    connection.sync();
  }

  handleCopyData(): void {}

  end(): void {
    const { callback } = this;
    this.callback = doNothing;
    callback(this.error);
  }
}

function doNothing(): void {}

function typesAt(buffer: Buffer, start: number): number[] {
  return Array.from({ length: buffer.readUInt16BE(start) }, (_, at) => buffer.readUInt32BE(start + 2 + 4 * at));
}

function isAboutTheStatement(error: unknown): boolean {
  return (error as { severity?: string }).severity !== undefined && !isFatal(error);
}

export function isFatal(error: unknown): boolean {
  const {
    code = '',
    severity,
    message = '',
    syscall,
  } = error as { code?: string; severity?: string; message?: string; syscall?: string };
  if (severity) return /^(57P0[123]|25P03|080)/.test(code) || severity === 'FATAL' || severity === 'PANIC';
  return (
    syscall !== undefined ||
    /^E[A-Z]+$/.test(code) ||
    /Connection terminated|not queryable/.test(message) ||
    isReadTimeout(error)
  );
}

export function isReadTimeout(error: unknown): boolean {
  return (error as { message?: string } | undefined)?.message === 'Query read timeout';
}
