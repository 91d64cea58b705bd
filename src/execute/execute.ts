import type { Call, Query } from '../bind/call';
import { cacheKey } from '../cache/entry';
import { namespaceTag } from '../cache/tags';
import type { Connection, Outcome } from '../driver/driver';
import { sqlText } from '../sql/sql-text';
import { TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import { underLimits } from '../transaction/time-limits';
import type { ResultSet } from '../values/column';
import { statementFailure } from './failure';
import { isCacheable, isPlainRead, tablesOf } from './policy';

export interface Answer extends Outcome {
  readonly cache?: 'session' | 'namespace';
}

/** Answers a query from a cache, a replica or the primary, and tells the observers. */
export function execute(channel: Channel, call: Call, query: Query): Promise<Answer> {
  return channel.engine.observer.active ? observed(channel, call, query) : answer(channel, call, query);
}

/** One value that we need to know for a call. Caches and observers do not see it. */
export async function askDatabase(
  channel: Channel,
  call: Call,
  sql: string,
  values: Query['values'] = [],
): Promise<unknown> {
  const text = sqlText(sql, channel.engine.driver.dialect);
  const { sets } = await channel.use(call, { text, values }, false, (connection) => connection.execute(text, values));
  return sets[0].rows[0][0];
}

async function observed(channel: Channel, call: Call, query: Query): Promise<Answer> {
  const finish = channel.engine.observer.start(call.statement.id, query.text, query.values);
  try {
    const result = await answer(channel, call, query);
    finish({ rows: result.sets[0]?.rows.length ?? result.affected, cache: result.cache });
    return result;
  } catch (error) {
    finish({ error });
    throw error;
  }
}

function answer(channel: Channel, call: Call, query: Query): Promise<Answer> {
  const { statement, options } = call;
  if (query.text.compound) return runPieces(channel, call, query);
  if (statement.flushCache && statement.kind === 'select') return flushAndRead(channel, call, query);
  if (!isPlainRead(statement, query.text)) {
    // A locking read may see rows that are newer than those in the cache.
    channel.clearCache();
    return channel.send(call, query);
  }
  const cacheable =
    (statement.cache || channel.cache) &&
    options.useCache !== false &&
    !options.signal?.aborted &&
    isCacheable(statement, query.text);
  return cacheable ? cachedRead(channel, call, query) : read(channel, call, query);
}

/** Statements that the mapper itself separates with semicolons run one by one, and all or none. */
function runPieces(channel: Channel, call: Call, { text, values }: Query): Promise<Outcome> {
  const runAll = async (): Promise<Outcome> => {
    const sets: ResultSet[] = [];
    let affected = 0;
    for (const piece of text.pieces) {
      const outcome = await channel.send(call, { text: piece.text, values: piece.slots.map((slot) => values[slot]) });
      sets.push(...outcome.sets);
      if (piece.text.effects.writes) affected += outcome.affected;
    }
    return { sets, affected };
  };
  // MySQL cannot roll DDL back, and a script may bring its own BEGIN and COMMIT.
  const onlyRows = text.pieces.every((piece) =>
    ['select', 'insert', 'update', 'delete', 'replace', 'merge', 'set'].includes(piece.text.effects.verb),
  );
  return onlyRows ? channel.atomically(runAll) : runAll();
}

async function flushAndRead(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  const { cache } = call.statement;
  channel.clearCache();
  if (cache) await channel.engine.caches?.backend.invalidate([namespaceTag(cache.id)]);
  return await channel.send(call, query);
}

async function cachedRead(channel: Channel, call: Call, query: Query): Promise<Answer> {
  const { engine, transaction } = channel;
  const { statement } = call;
  transaction?.check();
  const key = cacheKey(statement.id, query.text.sql, query.values);
  // Asking for one of these levels is asking to see other programs' changes at once.
  const isolated =
    transaction?.mode.isolation === 'read uncommitted' || transaction?.mode.isolation === 'read committed';
  const own = isolated ? undefined : channel.cache;
  const kept = own?.get(key, engine.writes);
  if (kept) return { sets: kept, affected: 0, cache: 'session' };

  const spec = statement.cache;
  const connect = (): Promise<unknown> => channel.use(call, query, false, async () => {});
  if (spec && transaction && !transaction.begun) await connect();
  let result: Answer;
  if (
    spec &&
    engine.caches &&
    (!transaction || (!transaction.wrote && transaction.cacheMark !== undefined)) &&
    !channel.hasForeignTransaction
  ) {
    const { sets, hit } = await engine.caches.read({
      spec,
      key,
      tables: tablesOf(statement, query.text),
      mark: transaction?.cacheMark,
      connect,
      // A replica may be behind, and what it says would outlive that.
      query: async () => (await read(channel, call, query, false)).sets,
    });
    result = { sets, affected: 0, cache: hit ? 'namespace' : undefined };
  } else result = await read(channel, call, query);
  // Another process's write only reaches the shared cache, so what is in that is not copied here.
  if (!spec) own?.set(key, result.sets);
  return result;
}

function read(channel: Channel, call: Call, query: Query, mayUseReplica = true): Promise<Outcome> {
  const { driver, replicas } = channel.engine;
  if (channel.transaction) return channel.send(call, query);
  if (replicas && mayUseReplica && !channel.wrote) return readReplica(channel, call, query);
  const aside = call.options.signal?.aborted ? undefined : driver.readAside?.(query.text, query.values);
  if (aside) return Promise.resolve(aside);
  if (channel.connection) return channel.send(call, query);
  // A connection can die in the pool without anyone knowing. A plain read is safe to send again.
  return channel
    .send(call, query)
    .catch((error: unknown) =>
      isConnectionFault(error, 'CONNECTION_LOST') ? channel.send(call, query) : Promise.reject(error),
    );
}

function isConnectionFault(error: unknown, ...codes: string[]): boolean {
  return error instanceof TybatisError && codes.includes(error.code);
}

async function readReplica(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  const done = await onReplica(channel, call, query, (connection) => connection.execute(query.text, query.values));
  done?.release();
  return done ? done.result : await read(channel, call, query, false);
}

/** Tries the replicas that are up. `undefined` means that there is none, and the primary has to answer. */
export async function onReplica<T>(
  channel: Channel,
  call: Call,
  query: Query,
  work: (connection: Connection) => Promise<T>,
): Promise<{ result: T; connection: Connection; release(): void } | undefined> {
  const { replicas, driver } = channel.engine;
  const { signal, timeoutMs = call.statement.timeoutMs } = call.options;
  for (let next; (next = replicas?.next());) {
    const pool = next;
    let connection: Connection | undefined;
    try {
      const held = (connection =
        pool.takeIdle() ?? (await underLimits({ signal, timeoutMs }, (stop) => pool.acquire(stop))));
      return {
        result: await channel.use(call, query, false, work, held),
        connection: held,
        release: () => pool.release(held),
      };
    } catch (thrown) {
      if (connection) pool.release(connection);
      const error = statementFailure(thrown, driver, call.statement, query, false);
      const unreachable = isConnectionFault(error, 'POOL_TIMEOUT') && pool.stats().open === 0;
      if (!unreachable && !isConnectionFault(error, 'CONNECTION_LOST', 'CONNECTION_FAILED')) throw error;
      replicas?.markDown(pool, error);
    }
  }
  return undefined;
}
