import { inspect } from 'node:util';
import { redisStore } from '../../src/cache/redis-store';
import { eventually, factoryOn } from '../support';
import { PASSWORD, startRedisServer } from '../support/redis-servers';
import { asLimitedUser, describeRedis, eachIoredis, inCommon, TAGS, versionsOf } from '../support/redis-stores';

const XML = '<cache/><select id="one" resultType="int">select 1</select>';

describeRedis('the Redis store on a server with users', () => {
  let redis;
  beforeAll(async () => (redis = await startRedisServer()));
  afterAll(() => redis.remove());

  eachIoredis('one server', (open) => {
    test.each([
      ['a wrong password', ':not-this-one@'],
      ['an unknown user', 'nobody:not-this-one@'],
      ['no password', ''],
    ])('%s says so, and is never shown', async (_, login) => {
      const message = 'Redis refused the login: the user or password is wrong or missing.';
      const url = `redis://${login}127.0.0.1:${redis.port}`;
      const factory = await factoryOn('sqlite::memory:', XML, { cacheStore: open({ url }) });
      expect([await factory.selectOne('one'), factory.warnings]).toEqual([1, [expect.stringContaining(message)]]);
      const error = await open({ url })
        .get('key')
        .catch((thrown) => thrown);
      expect(error).toMatchObject({ code: 'CONNECTION_FAILED', message });
      expect(inspect(error, { depth: null, showHidden: true })).not.toContain('not-this-one');
    });

    test('a database that Redis refuses is an outage, and not database 0', async () => {
      const cacheStore = open({ url: `${redis.url}/99` });
      const factory = await factoryOn('sqlite::memory:', XML, { cacheStore });
      expect([await factory.selectOne('one'), await factory.selectOne('one')]).toEqual([1, 1]);
      expect([factory.queries(), factory.warnings]).toEqual([2, [expect.stringContaining('DB index')]]);
    });

    test('a user without INFO gets hits, and no warning', async () => {
      const cacheStore = open({ url: asLimitedUser(redis.url) });
      const factory = await factoryOn('sqlite::memory:', XML, { cacheStore });
      expect([await factory.selectOne('one'), await factory.selectOne('one')]).toEqual([1, 1]);
      expect([factory.queries(), factory.warnings]).toEqual([1, []]);
    });

    test('users without INFO share versions, and get none back from an old snapshot', async () => {
      const url = asLimitedUser(redis.url);
      const [first, second] = [open({ url }), open({ url })];
      await first.versions(TAGS);
      const old = await second.versions(TAGS);
      expect(await first.versions(TAGS)).toEqual(old);
      await redis.call('save');
      await first.invalidate(TAGS);
      await redis.crash();
      await redis.start();
      expect(inCommon(await open({ url }).versions(TAGS), old)).toEqual([]);
      expect(inCommon(await versionsOf(second), old)).toEqual([]);
    });

    test('a version that is made after a write is never given beside one from before it', async () => {
      const [any, , , table] = TAGS;
      const [reader, writer] = [open({ url: redis.url }), open({ url: redis.url })];
      await writer.invalidate([table]);
      const [before] = await reader.versions([any]);
      const blocked = (count) =>
        eventually(async () => expect(await redis.call('info', 'clients')).toContain(`blocked_clients:${count}`));
      await redis.call('client', 'pause', 30_000, 'write');
      const clearing = writer.invalidate([any, table]);
      await blocked(1);
      const reading = reader.versions([any, table]);
      await blocked(2);
      await redis.call('client', 'unpause');
      await clearing;
      expect((await reading)[0]).not.toBe(before);
    });

    test('every read that is under way learns of a lost connection', async () => {
      const store = open({ url: redis.url });
      await store.versions(TAGS);
      await redis.call('client', 'kill', 'type', 'normal');
      await store.get('key').catch(() => {});
      const reads = await Promise.allSettled([store.versions(TAGS), store.versions(TAGS)]);
      expect(reads.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
    });
  });

  test.each([
    [{ url: `redis://:${PASSWORD}@127.0.0.1:port` }, 'cannot use its address'],
    [{ url: 'redis://127.0.0.1/2', cluster: true }, 'no database 2'],
    [{ url: 'redis://127.0.0.1', cluster: [6379] }, 'an array of addresses'],
    [{ url: 'redis://127.0.0.1', cluster: true, redisOptions: { sentinels: [{}], name: 'main' } }, 'not both'],
  ])('refuses %j', async (options, message) => {
    jest.dontMock('ioredis');
    const error = await (async () => redisStore(options))().catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'INVALID_OPTION', message: expect.stringContaining(message) });
    expect(inspect(error)).not.toContain(PASSWORD);
  });
});
