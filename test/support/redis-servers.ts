import assert from 'node:assert/strict';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { findBinary, freePort, launch } from './servers';
import { until } from './until';

// Throwaway Redis servers with a password: alone, as a Cluster, and behind Sentinel.

export const PASSWORD = 'open-sesame';
const SLOTS = 16_384;
const SERVER = [
  'save ""',
  `masterauth ${PASSWORD}`,
  'repl-diskless-sync-delay 0',
  'repl-ping-replica-period 1',
  // The least that the manual says a user needs. It has no INFO.
  `user limited on >${PASSWORD} ~tybatis:* +get +mget +set +del +cluster|slots +asking`,
];

async function startNode(config, ...args) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'tybatis-redis-')), await freePort()];
  const file = join(folder, 'redis.conf');
  writeFileSync(file, [`port ${port}`, 'bind 127.0.0.1', `requirepass ${PASSWORD}`, ...config, ''].join('\n'));
  const url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  const call = async (command, ...values) => {
    const client = new Redis(url, { protocol: 2, retryStrategy: null, enableReadyCheck: false }).on('error', () => {});
    return client.call(command, ...values).finally(() => client.status === 'end' || client.disconnect());
  };
  const command = findBinary('redis-server');
  const probe = () => call('ping');
  const node = await launch({ folder, port, url, command, args: [file, ...args], stopSignal: 'SIGTERM', probe });
  return { ...node, call };
}

export const startRedisServer = () => startNode(SERVER);

export const isPrimary = async (node) => (await node.call('role'))[0] === 'master';

/** Waits until the replica has all that the primary has now. */
export async function caughtUp(replica, primary) {
  const [, offset] = await primary.call('role');
  await until('a Redis replica has caught up', async () => {
    const [, , port, state, reached] = await replica.call('role');
    return port === primary.port && state === 'connected' && reached >= offset;
  });
}

/** Three shards, each of a primary and a replica. `settings` are lines for each node's redis.conf. */
export async function startRedisCluster(...settings) {
  const startMember = async () => {
    const busPort = await freePort();
    const config = ['cluster-enabled yes', `cluster-port ${busPort}`, 'cluster-allow-replica-migration no'];
    const node = await startNode([...SERVER, ...config, 'cluster-replica-validity-factor 0', ...settings]);
    return { ...node, busPort, id: await node.call('cluster', 'myid') };
  };
  const nodes = [];
  while (nodes.length < 6) nodes.push(await startMember());
  const [primaries, replicas] = [nodes.slice(0, 3), nodes.slice(3)];
  const firstSlot = (shard) => Math.floor((SLOTS * shard) / primaries.length);
  for (const [shard, node] of primaries.entries()) {
    await node.call('cluster', 'addslotsrange', firstSlot(shard), firstSlot(shard + 1) - 1);
  }
  for (const [at, node] of nodes.entries()) {
    await node.call('cluster', 'set-config-epoch', at + 1);
  }
  for (const [at, node] of nodes.entries()) {
    for (const other of nodes.slice(0, at)) await node.call('cluster', 'meet', '127.0.0.1', other.port, other.busPort);
  }
  for (const [shard, node] of replicas.entries()) {
    await until('a node knows its primary', () => node.call('cluster', 'replicate', primaries[shard].id));
  }
  for (const [shard, node] of replicas.entries()) await caughtUp(node, primaries[shard]);

  /** Waits until these nodes serve, and agree on who has which slots and who follows whom. */
  const settled = (live = nodes) =>
    until('the Redis Cluster has settled', async () => {
      const views = new Set();
      for (const node of live) {
        const view = await node.call('cluster', 'nodes');
        assert.match(await node.call('cluster', 'info'), /cluster_state:ok/, view);
        const lines = view.trim().split('\n');
        const members = lines.map((line) => line.split(' '));
        const owners = members.filter((fields) => fields.length > 8);
        if (owners.some(([, , flags]) => /\bfail\b/.test(flags))) return false;
        if (!owners.every(([id]) => live.some((each) => each.id === id))) return false;
        views.add(String(members.map(([id, , , follows, , , , , ...slots]) => [id, follows, slots]).sort()));
      }
      assert.equal(views.size, 1, [...views].join('\n'));
      return true;
    });
  await settled();

  return {
    nodes,
    settled,
    /** The slot of a key, and the nodes that hold it now. */
    async shardOf(key) {
      const slot = await nodes[0].call('cluster', 'keyslot', key);
      const ranges = await nodes[0].call('cluster', 'slots');
      const [, , [, port]] = ranges.find(([first, last]) => first <= slot && slot <= last);
      const at = nodes.findIndex((node) => node.port === port);
      return { slot, primary: nodes[at], replica: nodes[(at + primaries.length) % nodes.length] };
    },
    remove: () => Promise.all(nodes.map((node) => node.remove())),
  };
}

/** A primary, its replica and one Sentinel, which fails over only when it is told to. */
export async function startRedisSentinel() {
  const [primary, replica] = [await startRedisServer(), await startRedisServer()];
  await replica.call('replicaof', '127.0.0.1', primary.port);
  await caughtUp(replica, primary);
  const config = [`sentinel monitor main 127.0.0.1 ${primary.port} 1`, `sentinel auth-pass main ${PASSWORD}`];
  const sentinel = await startNode(config, '--sentinel');
  return {
    primary,
    replica,
    redisOptions: { sentinels: [{ host: '127.0.0.1', port: sentinel.port }], name: 'main', sentinelPassword: PASSWORD },
    async failOver() {
      await until('Sentinel knows the replica', () => sentinel.call('sentinel', 'failover', 'main'));
      await until('Sentinel has switched', async () => {
        return (await sentinel.call('sentinel', 'master', 'main')).includes(String(replica.port));
      });
    },
    remove: () => Promise.all([sentinel, primary, replica].map((node) => node.remove())),
  };
}
