import type { Call, Query } from '../bind/call';
import { namespaceTag } from '../cache/tags';
import type { Outcome } from '../driver/driver';
import type { Channel } from '../transaction/channel';
import { type Answer, mayUseCache, readCached } from './cached-read';
import { readAnywhere } from './plain-read';
import { isPlainRead } from './policy';
import { sendScript } from './script';
import { send } from './send';

/** Answers a query from a cache, a replica or the primary, and tells the observers. */
export function execute(channel: Channel, call: Call, query: Query): Promise<Answer> {
  return channel.engine.observer.active ? routeObserved(channel, call, query) : route(channel, call, query);
}

async function routeObserved(channel: Channel, call: Call, query: Query): Promise<Answer> {
  const finish = channel.engine.observer.start(call.statement.id, query.text, query.values);
  try {
    const answer = await route(channel, call, query);
    finish({ rows: answer.sets[0]?.rows.length ?? answer.affected, cache: answer.cache });
    return answer;
  } catch (error) {
    finish({ error });
    throw error;
  }
}

function route(channel: Channel, call: Call, query: Query): Promise<Answer> {
  const { statement } = call;
  if (query.text.compound) return sendScript(channel, call, query);
  if (statement.flushCache && statement.kind === 'select') return flushAndSend(channel, call, query);
  if (!isPlainRead(statement, query.text)) {
    // A locking read may see rows that are newer than those in the cache.
    channel.clearCache();
    return send(channel, call, query);
  }
  return mayUseCache(channel, call, query) ? readCached(channel, call, query) : readAnywhere(channel, call, query);
}

async function flushAndSend(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  const { cache } = call.statement;
  channel.clearCache();
  if (cache) await channel.engine.caches.namespaces?.backend.invalidate([namespaceTag(cache.id)]);
  return await send(channel, call, query);
}
