import type { Call, Query } from '../bind/call';
import type { Connection, Outcome } from '../driver/driver';
import type { Pool } from '../driver/pool';
import { TybatisError } from '../support/errors';
import type { Channel } from '../transaction/channel';
import { limitsOf, underLimits } from '../transaction/time-limits';
import { type Errand, onConnection, send } from './send';
import { mayShare, readSharing } from './shared-read';
import { statementFailure } from './statement-failure';

/** What was done on a replica, whose connection the caller has to release. */
export interface OnReplica<T> {
  readonly result: T;
  readonly pool: Pool;
  release(): void;
}

/** Sends a plain read to a replica where that is allowed, and otherwise to the primary. */
export function readAnywhere(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  return channel.engine.replicas && channel.mayUseReplica
    ? readReplica(channel, call, query)
    : readPrimary(channel, call, query);
}

export function readPrimary(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  if (channel.transaction) return send(channel, call, query);
  const aside = call.options.signal?.aborted ? undefined : channel.engine.driver.readAside?.(query.text, query.values);
  if (aside) return Promise.resolve(aside);
  if (channel.lease.state !== 'empty') return send(channel, call, query);
  const sent = mayShare(channel, call, query) ? readSharing(channel, call, query) : send(channel, call, query);
  // A connection can die in the pool without anyone knowing. A plain read is safe to send again.
  return sent.catch((error: unknown) => {
    if (error instanceof TybatisError && error.code === 'CONNECTION_LOST') return send(channel, call, query);
    throw error;
  });
}

async function readReplica(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  const run = (connection: Connection): Promise<Outcome> => connection.execute(query.text, query.values);
  const done = await onReplica(channel, { call, query, run });
  if (!done) return await readPrimary(channel, call, query);
  done.release();
  return done.result;
}

/** Tries the replicas that are up. `undefined` means that there is none, and the primary has to answer. */
export async function onReplica<T>(channel: Channel, errand: Errand<T>): Promise<OnReplica<T> | undefined> {
  const { replicas, driver } = channel.engine;
  if (!replicas) return undefined;
  for (let pool = replicas.next(); pool; pool = replicas.next()) {
    try {
      return await onPool(channel, pool, errand);
    } catch (thrown) {
      const error = statementFailure(thrown, { driver, call: errand.call, query: errand.query });
      if (!showsServerDown(error, pool)) throw error;
      replicas.markDown(pool, error);
    }
  }
  return undefined;
}

async function onPool<T>(channel: Channel, pool: Pool, errand: Errand<T>): Promise<OnReplica<T>> {
  const connection = pool.takeIdle() ?? (await underLimits(limitsOf(errand.call), (stop) => pool.acquire(stop)));
  const release = (): void => pool.release(connection);
  try {
    return { result: await onConnection(channel, { ...errand, connection }), pool, release };
  } catch (error) {
    release();
    throw error;
  }
}

function showsServerDown({ code }: TybatisError, pool: Pool): boolean {
  if (code === 'POOL_TIMEOUT') return pool.stats().open === 0;
  return code === 'CONNECTION_LOST' || code === 'CONNECTION_FAILED';
}
