import { eventually, factoryOn } from '../support';
import { caughtUp, isPrimary, PASSWORD, startRedisCluster } from '../support/redis-servers';
import { asLimitedUser, describeRedis, eachIoredis, inCommon, TAGS, versionsOf } from '../support/redis-stores';

const XML = `<cache/>
  <update id="make">create table t as select 1 as n</update>
  <update id="raise">update t set n = n + 1</update>
  <select id="n" resultType="int">select n from t</select>`;
const KEY = `tybatis:${TAGS[3]}`;

describeRedis('the Redis store in Cluster mode', () => {
  let cluster, url;
  beforeAll(async () => {
    // Only the tests make a node fail over.
    cluster = await startRedisCluster('cluster-node-timeout 2000', 'cluster-replica-no-failover yes');
    url = cluster.nodes[0].url;
  });
  afterAll(() => cluster.remove());

  eachIoredis('three shards', (open) => {
    test('caches and clears, with the keys of format v1 on several nodes', async () => {
      const factory = await factoryOn('sqlite::memory:', XML, { cacheStore: open({ url, cluster: true }) });
      await factory.update('make');
      expect([await factory.selectOne('n'), await factory.selectOne('n'), factory.queries()]).toEqual([1, 1, 2]);
      await factory.update('raise');
      expect([await factory.selectOne('n'), factory.warnings]).toEqual([2, []]);

      await open({ url, cluster: true }).versions(TAGS);
      const holders = new Set();
      for (const key of TAGS.map((tag) => `tybatis:${tag}`)) {
        const { primary } = await cluster.shardOf(key);
        expect(await primary.call('exists', key)).toBe(1);
        holders.add(primary);
      }
      expect(holders.size).toBeGreaterThan(1);
    });

    test('says what is wrong with the options or the password', async () => {
      const { primary } = await cluster.shardOf(KEY);
      await expect(open({ url: primary.url }).versions(TAGS)).rejects.toThrow('cluster: true');
      const wrong = open({ url: url.replace(PASSWORD, 'wrong'), cluster: true });
      await expect(wrong.versions(TAGS)).rejects.toThrow('Redis refused the login');
    });

    test("never shows a table's new version beside the old one of any write", async () => {
      const [any, ...tables] = TAGS;
      const [reader, writer] = [open({ url, cluster: true }), open({ url, cluster: true })];
      const [before] = await Promise.all([reader.versions(TAGS), writer.versions(TAGS)]);
      const { primary } = await cluster.shardOf(`tybatis:${any}`);
      await primary.call('client', 'pause', 30_000, 'write');
      const clearing = writer.invalidate([...tables, any]);
      await eventually(async () => expect(await primary.call('info', 'clients')).toContain('blocked_clients:1'));
      const meanwhile = await reader.versions(TAGS).finally(() => primary.call('client', 'unpause'));
      await clearing;
      expect(meanwhile).toEqual(before);
      expect(inCommon(await reader.versions(TAGS), before)).toEqual([]);
    });

    describe.each([
      ['with INFO', (address) => address],
      ['without INFO', asLimitedUser],
    ])('%s', (_, login) => {
      const connect = (node) => open({ url: login(node.url), cluster: true });

      test('a node that restarts from an old snapshot brings no version back', async () => {
        const { primary } = await cluster.shardOf(KEY);
        const store = connect(primary);
        const old = await store.versions(TAGS);
        await primary.call('save');
        await store.invalidate([TAGS[3]]);
        await primary.crash();
        await expect(store.versions(TAGS)).rejects.toThrow();
        await primary.start();
        await cluster.settled();
        expect(inCommon(await versionsOf(connect(primary)), old)).toEqual([]);
        expect(inCommon(await versionsOf(store), old)).toEqual([]);
      });

      test('a replica that takes over without the last deletion brings no version back', async () => {
        const { primary, replica } = await cluster.shardOf(KEY);
        const store = connect(primary);
        const old = await store.versions(TAGS);
        await caughtUp(replica, primary);
        await replica.call('config', 'set', 'masterauth', 'cut-off');
        await primary.call('client', 'kill', 'type', 'replica');
        await store.invalidate([TAGS[3]]);
        await primary.crash();
        await replica.call('cluster', 'failover', 'takeover');
        await replica.call('config', 'set', 'masterauth', PASSWORD);
        await cluster.settled(cluster.nodes.filter((node) => node !== primary));
        expect(await replica.call('exists', KEY)).toBe(1);
        // The one node that each was given first is gone.
        const fresh = open({ url: login(primary.url), cluster: [`127.0.0.1:${replica.port}`] });
        expect(inCommon(await versionsOf(fresh), old)).toEqual([]);
        expect(inCommon(await versionsOf(store), old)).toEqual([]);
        await primary.start();
        await caughtUp(primary, replica);
        await cluster.settled();
      });
    });

    test('follows a planned failover, which closes no connection', async () => {
      const { primary, replica } = await cluster.shardOf(KEY);
      const store = open({ url, cluster: true });
      const old = await store.versions(TAGS);
      await replica.call('cluster', 'failover', 'takeover');
      await eventually(async () => expect(await isPrimary(primary)).toBe(false));
      await cluster.settled();
      const now = await versionsOf(store);
      expect(inCommon(now, old)).toEqual([]);
      expect(await open({ url, cluster: true }).versions(TAGS)).toEqual(now);
    });

    test('keeps its versions while a slot moves to another shard', async () => {
      const { slot, primary: source } = await cluster.shardOf(KEY);
      const shards = await Promise.all(TAGS.map((tag) => cluster.shardOf(`tybatis:${tag}`)));
      const target = shards.find(({ primary }) => primary !== source).primary;
      const store = open({ url, cluster: true });
      const before = await store.versions(TAGS);
      await target.call('cluster', 'setslot', slot, 'importing', source.id);
      await source.call('cluster', 'setslot', slot, 'migrating', target.id);
      const keys = await source.call('cluster', 'getkeysinslot', slot, 100);
      await source.call('migrate', '127.0.0.1', target.port, '', 0, 5000, 'auth', PASSWORD, 'keys', ...keys);
      expect(await store.versions(TAGS)).toEqual(before);
      for (const node of [target, source]) await node.call('cluster', 'setslot', slot, 'node', target.id);
      await cluster.settled();
      expect(await store.versions(TAGS)).toEqual(before);
    });
  });
});
