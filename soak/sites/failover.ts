import { redisStore } from '../../src/redis';
import { startPgBouncer, startSynchronousStandby } from '../../test/support/postgres-failover';
import { isPrimary, startRedisCluster } from '../../test/support/redis-servers';
import { createDatabase, direct, startPostgres } from '../../test/support/servers';
import { until } from '../../test/support/until';
import type { Site } from './site';

/** Long, so that a busy machine does not pass for an outage. */
const REDIS_TIMEOUT_MS = 30_000;
/** While nodes are to find each other, or a dead one, they give each other only this long. */
const ALERT_NODE_TIMEOUT_MS = 1000;

/** A store that counts its lookups. A factory makes none while it takes its store for down. */
function countingStore(url: string) {
  const store = redisStore({ url, cluster: true, timeoutMs: REDIS_TIMEOUT_MS });
  const get = store.get.bind(store);
  const counting = Object.assign(store, { lookups: 0 });
  counting.get = (key) => {
    counting.lookups++;
    return get(key);
  };
  return counting;
}

const setNodeTimeout = (nodes, ms: number) =>
  Promise.all(nodes.map((node) => node.call('config', 'set', 'cluster-node-timeout', ms)));

/** Two factories that share a Redis Cluster, and reach PostgreSQL through PgBouncer. Both lose a primary for good. */
export async function failoverSite(): Promise<Site> {
  const primary = await startPostgres();
  const database = new URL((await createDatabase(primary.url)).url).pathname.slice(1);
  const urlOn = (server, name = database) => new URL(name, server.url).href;
  const standby = await startSynchronousStandby(primary);
  // Fewer than the factories have, so that their connections take turns on the server's.
  const bouncer = await startPgBouncer(primary, { poolSize: 12 });
  const cluster = await startRedisCluster(
    `cluster-node-timeout ${ALERT_NODE_TIMEOUT_MS}`,
    'cluster-replica-no-failover yes',
  );
  await setNodeTimeout(cluster.nodes, REDIS_TIMEOUT_MS);
  await cluster.settled();
  const stores = [countingStore(cluster.nodes[0].url), countingStore(cluster.nodes[1].url)];
  let current = primary;
  let storeUptime: number | undefined = 0;

  async function postgresFailover() {
    await primary.crash();
    await standby.promote();
    current = standby;
    bouncer.pointTo(standby);
  }

  /** The replica stops following before it is elected, as one that lags would. */
  async function redisFailover() {
    const shard = await cluster.shardOf(`tybatis:v1:tag:${database}:table:notice`);
    await shard.replica.call('config', 'set', 'masterauth', 'cut-off');
    await shard.primary.call('client', 'kill', 'type', 'replica');
    await everyFactoryUsesRedis();
    storeUptime = undefined;
    await shard.primary.crash();
    const survivors = cluster.nodes.filter((node) => node !== shard.primary);
    await setNodeTimeout(survivors, ALERT_NODE_TIMEOUT_MS);
    await shard.replica.call('config', 'set', 'cluster-replica-no-failover', 'no');
    await until('the Redis replica is elected', () => isPrimary(shard.replica));
    await setNodeTimeout(survivors, REDIS_TIMEOUT_MS);
    await cluster.settled(survivors);
    await everyFactoryUsesRedis();
    storeUptime = 1;
  }

  async function everyFactoryUsesRedis() {
    for (const store of stores) store.lookups = 0;
    await until('every factory uses Redis', () => stores.every(({ lookups }) => lookups > 0));
  }

  return {
    dialect: 'postgresql',
    url: urlOn(bouncer),
    stores,
    failures: { postgresFailover, redisFailover },
    directUrl: () => urlOn(current),
    storeUptime: () => storeUptime,
    isExpectedWarning: (message) => storeUptime === undefined && message.startsWith('The cache store failed'),
    async countClients() {
      const clients = await direct(urlOn(bouncer, 'pgbouncer'), 'show clients');
      return clients.filter((client) => client.database === database).length;
    },
    async remove() {
      await Promise.all([bouncer, standby, primary, cluster].map((server) => server.remove()));
    },
  };
}
