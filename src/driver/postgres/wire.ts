import type { Duplex } from 'node:stream';
import type { Client } from 'pg';
import { Exchange, isFatal, type Reply } from './exchange';
import type { Request } from './request';
import { int32At, type RowLayout } from './rows';

type Listener = (chunk: Buffer) => void;

/** A message's type and its length, which counts itself. */
const HEADER = 5;
const [READY_FOR_QUERY, PARAMETER_STATUS] = Buffer.from('ZS');
const [IDLE, FAILED_TRANSACTION] = ['I', 'E'];

/**
 * Stands between a client's socket and pg, and reads the answers to our own requests, which is several times faster.
 * pg still gets every other message, so logins, errors, notices and its own queries work as ever.
 */
export class Wire {
  /** It can never be used again. */
  broken = false;
  /** Goes up when the server reports a changed setting, such as the time zone. */
  settingsVersion = 0;
  readonly #client: Client & { pipeline: boolean };
  readonly #socket: Duplex;
  readonly #pgListeners: Listener[];
  readonly #pgPipelines: boolean;
  #status = IDLE;
  /** In the order of their answers. pg is only given the first, since it does not want to queue any. */
  readonly #exchanges: Exchange[] = [];
  #heldRequests: Buffer[] | undefined;
  /** The start of a message whose end has yet to come. */
  #unread: Buffer[] = [];
  #missingBytes = 0;

  constructor(client: Client) {
    this.#client = client;
    this.#socket = client.connection.stream;
    this.#pgListeners = this.#socket.listeners('data') as Listener[];
    this.#pgPipelines = client.pipeline;
    // Without a listener, a lost connection is an uncaught exception.
    client.on('error', this.#onLoss).on('end', this.#onLoss);
    client.connection.prependListener('readyForQuery', this.#onReady);
  }

  /** The client must be between two messages, as it is when its last query has just been answered. */
  attach(): void {
    this.#socket.on('data', this.#onData);
    for (const listener of this.#pgListeners) this.#socket.off('data', listener);
    // In that mode, pg refuses queries that it did not make.
    this.#client.pipeline = false;
  }

  get inTransaction(): boolean {
    return this.#status !== IDLE;
  }

  get inFailedTransaction(): boolean {
    return this.#status === FAILED_TRANSACTION;
  }

  /** Never rejects: a failure is in the reply. `layout` is for rows that the request does not describe. */
  send(request: Request, sql: string, layout?: RowLayout): Promise<Reply> {
    return new Promise((resolve) => {
      const done = (reply: Reply): void => {
        if (reply.error && isFatal(reply.error)) this.broken = true;
        resolve(reply);
        if (this.broken) this.#failWaiting();
      };
      const exchange = new Exchange({ request, sql, layout, done });
      this.#heldRequests?.push(exchange.takeRequest());
      this.#exchanges.push(exchange);
      if (this.#exchanges.length === 1 || this.broken) this.#client.query(exchange);
    });
  }

  #failWaiting(): void {
    for (const waiting of this.#exchanges.splice(1)) waiting.handleError(new Error('Connection terminated'));
  }

  /** pg's `query_timeout` is a limit for each statement, and ends the connection. */
  get mayPipeline(): boolean {
    const { connectionParameters } = this.#client as { connectionParameters?: { query_timeout?: number } };
    return !this.broken && !connectionParameters?.query_timeout;
  }

  get runningSql(): string | undefined {
    return this.#exchanges[0]?.text;
  }

  holdWrites(): void {
    this.#heldRequests = [];
  }

  flushWrites(): void {
    if (this.#heldRequests && this.#socket.writable) this.#socket.write(Buffer.concat(this.#heldRequests));
    this.#heldRequests = undefined;
  }

  /** Leaves the client as it was found. */
  detach(): void {
    for (const listener of this.#pgListeners) this.#socket.on('data', listener);
    this.#socket.off('data', this.#onData);
    for (const chunk of this.#unread) this.#passToPg(chunk);
    this.#client.pipeline = this.#pgPipelines;
    this.#client.off('error', this.#onLoss).off('end', this.#onLoss).connection.off('readyForQuery', this.#onReady);
  }

  destroy(): void {
    this.broken = true;
    this.#socket.destroy();
  }

  readonly #onReady = ({ status }: { status: string }): void => void (this.#status = status);

  readonly #onLoss = (): void => {
    this.broken = true;
    // pg has let go of a query that it told of an error.
    if (this.#exchanges[0]?.error) this.#exchanges[0].end();
  };

  readonly #onData = (chunk: Buffer): void => {
    if (this.#unread.length > 0) {
      this.#unread.push(chunk);
      this.#missingBytes -= chunk.length;
      if (this.#missingBytes > 0) return;
    }
    try {
      this.#readMessages(this.#unread.length > 0 ? Buffer.concat(this.#unread.splice(0)) : chunk);
    } catch (error) {
      // Such as a value that is too long for a string.
      this.#exchanges[0]?.handleError(error);
      this.destroy();
    }
  };

  #readMessages(buffer: Buffer): void {
    for (let at = 0; at < buffer.length;) {
      const end = at + HEADER > buffer.length ? at + HEADER : at + 1 + int32At(buffer, at + 1);
      if (end > buffer.length) {
        this.#unread.push(buffer.subarray(at));
        this.#missingBytes = end - buffer.length;
        return;
      }
      const exchange = this.#exchanges[0]?.isSent ? this.#exchanges[0] : undefined;
      if (!exchange?.take(buffer[at], buffer, at + HEADER, end)) this.#readOther(buffer.subarray(at, end), exchange);
      at = end;
    }
  }

  #readOther(message: Buffer, exchange: Exchange | undefined): void {
    const type = message[0];
    if (type === PARAMETER_STATUS) this.settingsVersion++;
    this.#passToPg(message);
    if (type !== READY_FOR_QUERY || !exchange) return;
    this.#exchanges.shift();
    if (this.#exchanges.length > 0) this.#client.query(this.#exchanges[0]);
    exchange.end();
  }

  #passToPg(bytes: Buffer): void {
    for (const listener of this.#pgListeners) listener(bytes);
  }
}
