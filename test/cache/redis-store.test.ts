import { Redis } from 'ioredis';
import { redisStore } from '../../src/cache/redis-store';
import { eachDatabase, eventually, factoryOn, inProcess, sleep } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { hit } from '../support/caches';
import { relayTo } from '../support/relay';
import { installed, startRedis } from '../support/servers';

(installed.redis ? describe : describe.skip)('the Redis store', () => {
  let redis;
  beforeAll(async () => (redis = await startRedis()));
  afterAll(() => redis.remove());

  eachDatabase('with two processes', (db) => {
    const XML = `<cache/>${BLOG}<select id="thing" resultType="Thing">select * from thing</select>`;
    class Thing {
      moment;
      big;
      bytes;
    }
    const shared = (url = redis.url) => db.factory(XML, { cacheStore: redisStore({ url }), types: { Thing } });
    const elsewhere = async (body, url = redis.url) =>
      (
        await inProcess(
          `{ url: ${JSON.stringify(db.url)}, cacheStore: require('tybatis/redis').redisStore({ url: '${url}' }) }`,
          XML,
          body,
        )
      ).result;
    const warm = (factory) =>
      eventually(async () => expect(await hit(factory, factory.selectOne('name', 1))).toBe(true));
    beforeEach(async () => {
      await blogTables(db);
      const client = new Redis(redis.url);
      await client.flushall();
      client.disconnect();
    });

    test('shares entries and invalidation, under keys with a format version', async () => {
      const factory = await shared();
      await elsewhere("await factory.selectOne('name', 1)");
      expect(await hit(factory, factory.selectOne('name', 1))).toBe(true);
      await using session = factory.openSession();
      await session.selectOne('name', 1);
      await elsewhere("await factory.update('rename', { id: 1, name: 'new' })");
      expect([await factory.selectOne('name', 1), await session.selectOne('name', 1)]).toEqual(['new', 'new']);
      const client = new Redis(redis.url);
      expect(new Set((await client.keys('*')).map((key) => key.split(':', 3).join(':')))).toEqual(
        new Set(['tybatis:v1:entry', 'tybatis:v1:tag']),
      );
      client.disconnect();
    });

    test('gives dates, bigints, Buffers and classes back as they went in', async () => {
      await db.tables(
        { thing: 'moment DATETIME, big bigint, bytes BYTES' },
        `insert into thing values ('2024-01-02 03:04:05.678', 9007199254740993, ${db.pick({ postgresql: "'\\x00ff'", other: "x'00ff'" })})`,
      );
      const [first, second] = [await shared(), await shared()];
      await first.selectOne('thing');
      expect(await second.selectOne('thing')).toStrictEqual(
        Object.assign(new Thing(), {
          moment: new Date('2024-01-02T03:04:05.678Z'),
          big: 9007199254740993n,
          bytes: Buffer.from([0, 255]),
        }),
      );
      expect(second.queries()).toBe(0);
    });

    test('reads the database while Redis is down, and nothing stale after it returns with its old entries', async () => {
      const factory = await shared();
      await warm(factory);
      await redis.stop();
      await elsewhere("await factory.update('rename', { id: 1, name: 'new' })");
      expect(await factory.selectOne('name', 1)).toBe('new');
      await redis.start();
      expect(await elsewhere("return factory.selectOne('name', 1)")).toBe('new');
      await warm(factory);
      expect([await factory.selectOne('name', 1), factory.warnings]).toEqual([
        'new',
        [expect.stringContaining('cache store failed')],
      ]);
    });

    test('serves nothing stale after a cut that no read met, or while Redis hangs', async () => {
      const relay = await relayTo(redis.url);
      const factory = await shared(relay.url);
      await warm(factory);
      relay.refusing = true;
      relay.cut();
      await elsewhere("await factory.update('rename', { id: 1, name: 'new' })", relay.url);
      relay.refusing = false;
      await sleep(500);
      expect(await factory.selectOne('name', 1)).toBe('new');
      await warm(factory);
      relay.frozen = true;
      await factory.update('rename', { id: 1, name: 'newer' });
      expect(await factory.selectOne('name', 1)).toBe('newer');
      relay.frozen = false;
      relay.cut();
      await warm(factory);
      expect(await factory.selectOne('name', 1)).toBe('newer');
      await factory.close();
      await relay.close();
    });
  });

  test('two databases never share entries', async () => {
    const xml =
      '<cache/><update id="make">create table t as select ${n} as n</update><select id="q" resultType="int">select n from t</select>';
    const factories = await Promise.all(
      [1, 2].map(() => factoryOn('sqlite::memory:', xml, { cacheStore: redisStore({ url: redis.url }) })),
    );
    for (const [at, factory] of factories.entries()) await factory.update('make', at);
    expect([await factories[0].selectOne('q'), await factories[1].selectOne('q')]).toEqual([0, 1]);
  });
});
