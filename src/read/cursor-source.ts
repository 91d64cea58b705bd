import type { BoundCall } from '../bind/call';
import type { Connection, RowStream } from '../driver/driver';
import type { Pool } from '../driver/pool';
import { onReplica } from '../execute/plain-read';
import { isPlainRead, mayWrite } from '../execute/policy';
import { recordState } from '../execute/record-state';
import { recordWrite } from '../execute/record-write';
import { onConnection } from '../execute/send';
import { statementFailure } from '../execute/statement-failure';
import { describeStatement } from '../mapper/model';
import { TybatisError } from '../support/errors';
import { Channel } from '../transaction/channel';
import { cutIfSilent } from '../transaction/patience';
import type { Scope } from '../transaction/scope';
import { abortedBy, limitsOf } from '../transaction/time-limits';
import type { ResultSet } from '../values/column';

/**
 * The rows of a cursor, and its connection. It shares that with a transaction, or with a session that has left state on
 * it. Otherwise it has the connection to itself, so that its session stays free.
 */
export class CursorSource {
  readonly #scope: Scope;
  readonly #call: BoundCall;
  #sharesConnection: boolean;
  #replica: Pool | undefined;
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
    this.#sharesConnection = scope.transactional;
  }

  /** On a connection of its own, nothing that the session does meanwhile bears on the cursor. */
  get #channel(): Channel {
    const { channel } = this.#scope;
    return this.#sharesConnection ? channel : new Channel(channel.engine);
  }

  get rowsRead(): number {
    return this.#rowsRead;
  }

  open(): Promise<void> {
    return this.#scope.run(() => this.#open(), this.#call);
  }

  /** The next batch of rows, or `undefined` after the last. */
  async next(): Promise<ResultSet | undefined> {
    this.checkAlive();
    const batch = await (this.#sharesConnection ? this.#scope.run(() => this.#read(), this.#call) : this.#read());
    this.#rowsRead += batch?.rows.length ?? 0;
    return batch;
  }

  /**
   * Runs nested selects, within a turn. They get a connection from the pool if it has one to spare, and otherwise the
   * cursor's, since cursors that each waited for a second one could hold them all.
   */
  withConnectionFor<T>(work: () => Promise<T>): Promise<T> {
    const { channel } = this.#scope;
    const { lease, engine } = channel;
    if (this.#replica && !this.#replica.hasSpare) channel.stayOnPrimary();
    const holdsOwn = this.#releaseConnection !== undefined && !this.#replica && !this.#closing;
    if (!holdsOwn || !this.#opened || lease.state !== 'empty') return work();
    if (engine.pool.hasSpare) return lease.acquire().then(work);

    const { connection } = this.#opened;
    lease.takeBack(connection);
    const lent = work().finally(() => lease.holds(connection) && lease.handOver());
    this.#reading = lent;
    return lent;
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
    const needsTurn = this.#sharesConnection && !this.#closing;
    return needsTurn ? this.#scope.cleanUp(() => this.#closeOnce()) : this.#closeOnce();
  }

  async #open(): Promise<void> {
    const { channel } = this.#scope;
    const call = this.#call;
    this.#sharesConnection ||= channel.state.needsItsConnection;
    const options = { batchSize: call.statement.fetchSize, sharesConnection: this.#sharesConnection };
    const run = async (connection: Connection): Promise<void> => {
      recordState(this.#channel, call.text, connection);
      const stream = await connection.stream(call.text, call.values, options);
      this.#opened = { stream, connection };
    };
    this.#unregister = channel.cursors.add(() => this.#cutOff());
    if (channel.mayUseReplica && !this.#sharesConnection && isPlainRead(call.statement, call.text)) {
      const done = await onReplica(channel, { call, query: call, run });
      this.#replica = done?.pool;
      this.#releaseConnection = done?.release;
      if (done) return;
    }
    await onConnection(channel, { call, query: call, run });
    if (!this.#sharesConnection && !channel.engine.driver.singleConnection) this.#takeConnection(channel);
  }

  /** The session has nothing on that connection, so any other will do for it meanwhile. */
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
      await cutIfSilent(connection, limitsOf(call).timeoutMs, stream.close()).catch(() => connection.destroy());
      // An unknown function in the select may have written.
      if (mayWrite(call.statement, call.text)) await recordWrite(this.#channel, { call, query: call, succeeded: true });
    }
    this.#releaseConnection?.();
  }
}
