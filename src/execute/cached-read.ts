import type { Call, Query } from '../bind/call';
import { cacheKey } from '../cache/entry';
import type { Outcome } from '../driver/driver';
import type { Engine } from '../engine/engine';
import type { CacheSpec } from '../mapper/model';
import { TybatisError } from '../support/errors';
import { describeKind } from '../support/kinds';
import type { Channel } from '../transaction/channel';
import { limitsOf, waitWithin } from '../transaction/time-limits';
import type { Transaction } from '../transaction/transaction';
import { boundKey } from '../values/bind';
import { readAnywhere, readPrimary } from './plain-read';
import { isCacheable, tablesOf } from './policy';
import { keepsState } from './record-state';
import { onConnection } from './send';

export interface Answer extends Outcome {
  /** The cache that answered, if one did. */
  readonly cache?: 'session' | 'namespace';
}

export function mayUseCache(channel: Channel, { statement, options }: Call, { text }: Query): boolean {
  if (!statement.cache && !channel.cache) return false;
  // A function of the user's own may be called for the state that it sets, so it has to run.
  if (text.effects.opaque && keepsState(channel)) return false;
  return options.useCache !== false && !options.signal?.aborted && isCacheable(statement, text);
}

/** Answers a plain read from the session's cache, its namespace's `<cache>`, or the database. */
export async function readCached(channel: Channel, call: Call, query: Query): Promise<Answer> {
  const { statement } = call;
  channel.transaction?.check();
  const tenant = tenantOf(channel.engine);
  // A tenant that has not set its state yet sees other rows than one that has.
  const owner = tenant === undefined ? '' : `${tenant}${channel.state.mayChangeRows ? '+' : '-'}`;
  const key = owner + cacheKey(statement.id, query.text.sql, query.values);
  // Another process's write only reaches the shared cache, so what may be in that is not kept by the session.
  if (statement.cache)
    return await readThroughNamespace(channel, call, query, {
      spec: statement.cache,
      key,
      hasTenant: tenant !== undefined,
    });

  const cache = wantsLatestCommits(channel.transaction) ? undefined : channel.cache;
  const kept = cache?.get(key);
  if (kept) return { sets: kept, affected: 0, cache: 'session' };
  const outcome = await readAnywhere(channel, call, query);
  cache?.set(key, outcome.sets);
  return outcome;
}

/** The start of the cache keys of the running code's tenant. */
function tenantOf({ cacheTenant }: Engine): string | undefined {
  const tenant: unknown = cacheTenant?.();
  if (tenant == null) return undefined;
  if (typeof tenant === 'string' || typeof tenant === 'number') return `\0${boundKey(String(tenant))}`;
  throw new TybatisError(
    'INVALID_OPTION',
    `"cacheTenant" must give a string, a number or undefined, not ${describeKind(tenant)}.`,
  );
}

/** Asking for one of these levels is asking to see other programs' changes at once. */
function wantsLatestCommits(transaction: Transaction | undefined): boolean {
  const isolation = transaction?.mode.isolation;
  return isolation === 'read uncommitted' || isolation === 'read committed';
}

async function readThroughNamespace(
  channel: Channel,
  call: Call,
  query: Query,
  { spec, key, hasTenant }: { spec: CacheSpec; key: string; hasTenant: boolean },
): Promise<Answer> {
  const { transaction } = channel;
  const { namespaces } = channel.engine.caches;
  const connect = (): Promise<void> => onConnection(channel, { call, query, run: async () => {} });
  // A transaction gets its cache mark as it begins. Where some connections have state, it matters which this one gets.
  if (transaction ? !transaction.hasBegun : channel.engine.pool.hasChangedConnections) await connect();
  // A tenant accounts for the state that this caller has set, but not for what another left behind.
  const mayShare = (): boolean => (channel.state.mayChangeRows ? hasTenant : !channel.lease.isChanged);
  if (!namespaces || !seesCommittedRows(channel) || !mayShare()) return await readAnywhere(channel, call, query);

  const { sets, hit } = await namespaces.read({
    spec,
    key,
    tables: tablesOf(call.statement, query.text),
    mark: transaction?.cacheMark,
    connect,
    mayShare,
    waitFor: (other) => waitWithin(limitsOf(call), { call, what: 'the same select of another call' }, other),
    // A replica may be behind, and what it says would outlive that.
    query: async () => (await readPrimary(channel, call, query)).sets,
  });
  return { sets, affected: 0, cache: hit ? 'namespace' : undefined };
}

/** Whether what this channel reads is what everyone else would, so that it may share a cache with them. */
function seesCommittedRows({ transaction, hasForeignTransaction }: Channel): boolean {
  if (!transaction) return !hasForeignTransaction;
  return !transaction.hasWritten && transaction.cacheMark !== undefined;
}
