import type { BoundCall } from '../bind/call';
import type { Connection, RowStream } from '../driver/driver';
import { onReplica } from '../execute/plain-read';
import { isPlainRead, mayWrite } from '../execute/policy';
import { recordWrite } from '../execute/record-write';
import { onConnection } from '../execute/send';
import { statementFailure } from '../execute/statement-failure';
import { describeStatement } from '../mapper/model';
import { TybatisError } from '../support/errors';
import { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import { abortedBy } from '../transaction/time-limits';
import type { ResultSet } from '../values/column';

/** The rows of a cursor, and its connection. Outside a transaction it has that to itself, so its session stays free. */
export class CursorSource {
  readonly #scope: Scope;
  readonly #call: BoundCall;
  /** Outside a transaction, a channel of its own: nothing that the session does meanwhile bears on the cursor. */
  readonly #channel: Channel;
  #opened: { readonly stream: RowStream; readonly connection: Connection } | undefined;
  #reading: Promise<unknown> | undefined;
  #closing: Promise<void> | undefined;
  /** Its session or transaction ended before it did. */
  #wasCutOff = false;
  #rowsRead = 0;
  #unregister: (() => void) | undefined;
  #releaseConnection: (() => void) | undefined;

  constructor(scope: Scope, call: BoundCall) {
    this.#scope = scope;
    this.#call = call;
    this.#channel = scope.transactional ? scope.channel : new Channel(scope.channel.engine);
  }

  get rowsRead(): number {
    return this.#rowsRead;
  }

  open(): Promise<void> {
    return this.#scope.run(() => this.#open());
  }

  /** The next batch of rows, or `undefined` after the last. */
  async next(): Promise<ResultSet | undefined> {
    this.checkAlive();
    const batch = await (this.#scope.transactional ? this.#scope.run(() => this.#read()) : this.#read());
    this.#rowsRead += batch?.rows.length ?? 0;
    return batch;
  }

  /** Throws when its signal has aborted, or its session or transaction has ended. */
  checkAlive(): void {
    const call = this.#call;
    const { signal } = call.options;
    if (signal?.aborted) {
      throw statementFailure(abortedBy(signal), { driver: this.#channel.engine.driver, call, query: call });
    }
    if (!this.#wasCutOff) return;
    const readAfter = `The cursor of ${describeStatement(call.statement)} was read after its`;
    if (this.#scope.transactional) throw new TybatisError('TRANSACTION_ENDED', `${readAfter} transaction ended.`);
    throw new TybatisError('CLOSED', `${readAfter} session closed.`);
  }

  close(): Promise<void> {
    const needsTurn = this.#scope.transactional && !this.#closing;
    return needsTurn ? this.#scope.cleanUp(() => this.#closeOnce()) : this.#closeOnce();
  }

  async #open(): Promise<void> {
    const { channel } = this.#scope;
    const call = this.#call;
    const run = async (connection: Connection): Promise<void> => {
      const stream = await connection.stream(call.text, call.values, call.statement.fetchSize);
      this.#opened = { stream, connection };
    };
    this.#unregister = channel.cursors.add(() => this.#cutOff());
    if (channel.mayUseReplica && isPlainRead(call.statement, call.text)) {
      this.#releaseConnection = (await onReplica(channel, { call, query: call, run }))?.release;
      if (this.#releaseConnection) return;
    }
    await onConnection(channel, { call, query: call, run });
    if (!this.#scope.transactional && !channel.engine.driver.singleConnection) this.#takeConnection(channel);
  }

  /** It takes the session's connection, which may have the select's temporary tables, and gives it back afterwards. */
  #takeConnection({ lease, outlivesCalls, engine }: Channel): void {
    const connection = lease.handOver() as Connection;
    this.#releaseConnection = () => {
      if (outlivesCalls && this.#scope.isOpen && this.#scope.isIdle) lease.takeBack(connection);
      else engine.pool.release(connection);
    };
  }

  async #read(): Promise<ResultSet | undefined> {
    this.checkAlive();
    if (!this.#opened) return undefined;
    const { stream, connection } = this.#opened;
    const call = this.#call;
    const reading = onConnection(this.#channel, { call, query: call, connection, run: () => stream.next() });
    this.#reading = reading;
    return await reading;
  }

  #cutOff(): Promise<void> {
    this.#wasCutOff = true;
    return this.#closeOnce();
  }

  #closeOnce(): Promise<void> {
    return (this.#closing ??= this.#closeStream());
  }

  async #closeStream(): Promise<void> {
    const call = this.#call;
    this.#unregister?.();
    await this.#reading?.catch(() => {});
    if (this.#opened) {
      const { stream, connection } = this.#opened;
      await stream.close().catch(() => connection.destroy());
      // An unknown function in the select may have written.
      if (mayWrite(call.statement, call.text)) await recordWrite(this.#channel, { call, query: call, succeeded: true });
    }
    this.#releaseConnection?.();
  }
}
