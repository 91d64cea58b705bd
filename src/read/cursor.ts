import { type BoundCall, describeStatement } from '../bind/call';
import type { Connection, RowStream } from '../driver/driver';
import { onReplica } from '../execute/execute';
import { resultFailure, statementFailure } from '../execute/failure';
import { throughPlugins } from '../execute/plugins';
import { isPlainRead, mayWrite } from '../execute/policy';
import { rootIdentity } from '../hydrate/assemble';
import { hasJoins, isJoined, type ResultMap, variantsOf } from '../mapper/model';
import { MapperError, TybatisError } from '../support/errors';
import { Channel } from '../transaction/channel';
import type { Scope } from '../transaction/scope';
import { abortion } from '../transaction/time-limits';
import type { ResultSet, Row } from '../values/column';
import { GraphLoader, needsLoader } from './graph-loader';
import { plannerFor } from './planners';
import { assemble, selectObjects } from './select';

function hasCollection(map: ResultMap, seen = new Set<ResultMap>()): boolean {
  if (seen.has(map)) return false;
  seen.add(map);
  return [...variantsOf(map)].some(({ mappings }) =>
    mappings.filter(isJoined).some(({ many, nested }) => many || hasCollection(nested, seen)),
  );
}

export function openCursor(scope: Scope, call: BoundCall): AsyncIterableIterator<unknown> {
  const { statement, text, form } = call;
  if (statement.resultMaps.length > 1 || (hasCollection(statement.resultMaps[0]) && !statement.resultOrdered)) {
    const reason = `To stream ${statement.id}, it needs one result map and, since that joins a collection, an ORDER BY that keeps each parent's rows together and resultOrdered="true".`;
    throw new MapperError('INVALID_CALL', reason, statement.at);
  }
  const { plugins } = scope.channel.engine;
  const streams = !text.effects.writes && !text.compound && !form.isProcedure && text.effects.verb === 'select';
  if (streams && plugins.length === 0) return new Cursor(scope, call).objects();
  return (async function* () {
    scope.check();
    if (!streams) yield* await scope.run(() => selectObjects(scope, call));
    else yield* await throughPlugins(plugins, call, async (changed) => new Cursor(scope, changed).objects());
  })();
}

/** Streams one select. Outside a transaction it has a connection to itself, so its session stays free. */
class Cursor {
  private stream: RowStream | undefined;
  private connection: Connection | undefined;
  private release: (() => void) | undefined;
  private closing: Promise<void> | undefined;
  /** Its session or transaction ended first. */
  private cutOff = false;
  private reading: Promise<unknown> | undefined;
  private readonly channel: Channel;
  private readonly inTransaction: boolean;

  constructor(
    private readonly scope: Scope,
    private readonly call: BoundCall,
  ) {
    this.channel = scope.channel;
    this.inTransaction = scope.transactional;
  }

  async *objects(): AsyncGenerator<unknown, void> {
    const { call, scope, channel } = this;
    const { observer } = channel.engine;
    const { offset = 0, limit = Infinity, signal } = call.options;
    const finish = observer.active ? observer.start(call.statement.id, call.text, call.values) : undefined;
    const onAbort = (): void => void this.closeInTurn();
    let [rows, position] = [0, 0];
    let held: readonly Row[] = [];
    let columns: ResultSet['columns'] = [];
    let error: unknown;
    scope.check();
    channel.engine.running++;
    try {
      await scope.run(() => this.open());
      signal?.addEventListener('abort', onAbort);
      for (let more = limit > 0; more;) {
        const batch = await this.nextBatch();
        more = batch !== undefined;
        columns = batch?.columns ?? columns;
        rows += batch?.rows.length ?? 0;
        const available = held.length > 0 ? held.concat(batch?.rows ?? []) : (batch?.rows ?? []);
        const whole = more ? this.endOfWholeObjects({ columns, rows: available }) : available.length;
        held = available.slice(whole);
        for (const object of whole > 0 ? await this.assemble({ columns, rows: available.slice(0, whole) }) : []) {
          this.checkAlive();
          if (position++ >= offset) yield object;
          if (position >= offset + limit) return;
        }
      }
    } catch (thrown) {
      throw (error = thrown);
    } finally {
      signal?.removeEventListener('abort', onAbort);
      await this.closeInTurn();
      channel.engine.running--;
      finish?.(error ? { error } : { rows });
    }
  }

  private async open(): Promise<void> {
    const { call, channel } = this;
    const { statement, text, values } = call;
    const start = (connection: Connection): Promise<RowStream> =>
      connection.stream(text, values, statement.fetchSize).then((stream) => (this.stream = stream));
    (channel.cursors ??= new Set()).add(this.cut);
    const replica =
      !this.inTransaction && !channel.wrote && isPlainRead(statement, text)
        ? await onReplica(channel, call, call, start)
        : undefined;
    if (replica) return void ([this.connection, this.release] = [replica.connection, replica.release]);
    await channel.use(call, call, false, (connection) => start((this.connection = connection)));
    if (this.inTransaction || channel.engine.driver.singleConnection) return;
    // The cursor takes the session's connection, which may have its temporary tables, and gives it back afterwards.
    const connection = channel.detach() as Connection;
    this.release = () => {
      const wanted =
        channel.opened &&
        !channel.connection &&
        !connection.broken &&
        this.scope.state === 'open' &&
        this.scope.unfinished === 0;
      if (wanted) channel.hold(connection);
      else channel.engine.pool.release(connection);
    };
  }

  private async nextBatch(): Promise<ResultSet | undefined> {
    const { call } = this;
    const read = (on: Channel): Promise<ResultSet | undefined> => {
      this.checkAlive();
      return (this.reading = on.use(call, call, false, () => (this.stream as RowStream).next(), this.connection));
    };
    this.checkAlive();
    return this.inTransaction ? await this.scope.run(read) : await read(this.reader());
  }

  /** Outside a transaction, nothing that the session does meanwhile bears on the cursor. */
  private reader(): Channel {
    return this.inTransaction ? this.channel : new Channel(this.channel.engine);
  }

  private checkAlive(): void {
    const { call, channel } = this;
    const { signal } = call.options;
    if (signal?.aborted) throw statementFailure(abortion(signal), channel.engine.driver, call.statement, call, false);
    if (!this.cutOff) return;
    throw new TybatisError(
      this.inTransaction ? 'TRANSACTION_ENDED' : 'CLOSED',
      `The cursor of ${describeStatement(call.statement)} was read after its ${this.inTransaction ? 'transaction ended' : 'session closed'}.`,
    );
  }

  /** The last object of a batch may have more rows in the next. */
  private endOfWholeObjects({ columns, rows }: ResultSet): number {
    const [map] = this.call.statement.resultMaps;
    if (!hasJoins(map)) return rows.length;
    try {
      const planner = plannerFor(this.channel.engine, this.call, map, columns);
      const last = rootIdentity(planner, rows[rows.length - 1]);
      return last === null ? rows.length : rows.findLastIndex((row) => rootIdentity(planner, row) !== last) + 1;
    } catch (error) {
      throw resultFailure(error, this.call.statement);
    }
  }

  private async assemble(set: ResultSet): Promise<unknown[]> {
    const { scope, call } = this;
    if (!needsLoader(call.statement)) return assemble(scope, call, call.statement.resultMaps[0], set);
    return await scope.run(() => new GraphLoader(scope, selectObjects).objectsOf(call, [set], undefined, true));
  }

  private readonly cut = (): Promise<void> => {
    this.cutOff = true;
    return this.close();
  };

  private closeInTurn(): Promise<void> {
    return this.inTransaction && !this.closing ? this.scope.run(() => this.close(), true) : this.close();
  }

  private close(): Promise<void> {
    return (this.closing ??= (async () => {
      const { call, channel, connection } = this;
      channel.cursors?.delete(this.cut);
      await this.reading?.catch(() => {});
      await this.stream?.close().catch(() => connection?.destroy());
      // An unknown function in the select may have written.
      if (this.stream && connection && mayWrite(call.statement, call.text))
        await this.reader().noteWrite(call, call, connection);
      this.release?.();
    })());
  }
}
