// In a rolling upgrade, two releases share one Redis. This test plays the one that began format v1, so its keys and
// values are written out here. If it fails, that release would serve stale rows: mend the code and not the test.
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { Redis } from 'ioredis';
import { factoryOn, folderWith } from '../support';
import { describeRedis, eachIoredis } from '../support/redis-stores';
import { startRedis } from '../support/servers';

const XML = `<cache/>
  <update id="make">create table fruit as select 'apple' as name</update>
  <update id="rename">update fruit set name = #{name} where name is not null</update>
  <select id="name" resultType="string">select name from fruit</select>`;
const [ANY, ALL, NAMESPACE, TABLE] = [
  'tybatis:v1:tag:shop.db:any',
  'tybatis:v1:tag:shop.db:all',
  'tybatis:v1:tag:shop.db:namespace:m',
  'tybatis:v1:tag:shop.db:table:fruit',
];

describeRedis('format v1 in Redis', () => {
  let server, redis;
  beforeAll(async () => {
    server = await startRedis();
    redis = new Redis(server.url);
  });
  afterAll(async () => {
    await redis.quit();
    await server.remove();
  });

  eachIoredis('beside an older release', (open) => {
    let factory;
    beforeEach(async () => {
      await redis.flushall();
      const file = join(folderWith(), 'shop.db');
      factory = await factoryOn(`sqlite:${file}`, XML, { cacheStore: open({ url: server.url }) });
      await factory.update('make');
    });

    test.each([ALL, NAMESPACE, TABLE])('its deletion of %s clears our entry', async (key) => {
      await factory.selectOne('name');
      await factory.selectOne('name');
      expect(factory.statements.at(-1).cached).toBe(true);
      expect(await redis.del(ANY, key)).toBe(2);
      await factory.selectOne('name');
      expect(factory.statements.at(-1).cached).toBe(false);
    });

    test('our writes delete the versions that its entries have', async () => {
      for (const key of [ANY, ALL, NAMESPACE, TABLE]) await redis.set(key, 'theirs');
      await factory.update('rename', { name: 'pear' });
      expect(await redis.mget(ANY, ALL, NAMESPACE, TABLE)).toEqual([null, 'theirs', null, null]);
    });

    test('an entry is stamped with its versions and the run of the server, and one that it wrote is a hit', async () => {
      await redis.mset(ALL, 'a', NAMESPACE, 'n', TABLE, 't');
      const run = /run_id:(\w{8})/.exec(await redis.info('server'))[1];
      await factory.selectOne('name');
      const [key] = await redis.keys('tybatis:v1:entry:*');
      expect(key).toMatch(/^tybatis:v1:entry:[\w-]{43}$/);
      const { stamp, sets } = deserialize(await redis.getBuffer(key));
      expect(stamp).toBe(`${run}.a,${run}.n,${run}.t`);
      await redis.set(key, serialize({ stamp, sets: [{ ...sets[0], rows: [['theirs']] }] }));
      expect(await factory.selectOne('name')).toBe('theirs');
    });
  });
});
