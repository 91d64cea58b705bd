import { eachDatabase, expectFailure, sleep } from '../support';
import { cached, cachedTables, hit, hits } from '../support/caches';

eachDatabase('namespace caches', (db) => {
  beforeEach(() => cachedTables(db));

  test('serve every session, and are cleared by their namespace and its cache-refs', async () => {
    const factory = await db.factory(cached());
    expect([await hits(factory, 1), await hit(factory, factory.openSession().selectOne('name', 1))]).toEqual([
      [false],
      true,
    ]);
    await factory.update('quiet');
    expect(await hits(factory, 1)).toEqual([true]);
    await factory.update('touch');
    expect(await hits(factory, 1, 1)).toEqual([false, true]);
    expect(await hits(await db.factory(cached(), { settings: { cacheEnabled: false } }), 1, 1)).toEqual([false, false]);
  });

  test.each([
    ['LRU', [false, false, true, false, true]],
    ['FIFO', [false, false, true, false, false]],
  ])('evict by %s', async (eviction, expected) => {
    expect(await hits(await db.factory(cached(`<cache size="2" eviction="${eviction}"/>`)), 1, 2, 1, 3, 1)).toEqual(
      expected,
    );
  });

  test('expire after flushInterval', async () => {
    const factory = await db.factory(cached('<cache flushInterval="400"/>'));
    expect(await hits(factory, 1, 1)).toEqual([false, true]);
    await sleep(450);
    expect(await hits(factory, 1)).toEqual([false]);
  });

  test.each([true, false])('share objects only when readOnly is %p', async (readOnly) => {
    const factory = await db.factory(cached(`<cache readOnly="${readOnly}"/>`));
    const [first, second] = [await factory.selectMany('all'), await factory.selectMany('all')];
    expect([first[0] === second[0], factory.queries()]).toEqual([readOnly, 1]);
  });

  test('blocking lets one of many ask the database, and frees the rest when it fails', async () => {
    const factory = await db.factory(
      cached('<cache blocking="true"/><select id="bad">select nothing from author</select>'),
      { pool: { size: 2 } },
    );
    expect([
      new Set(await Promise.all(Array.from({ length: 20 }, () => factory.selectOne('name', 1)))),
      factory.queries(),
    ]).toEqual([new Set(['Ann']), 1]);
    await Promise.all([1, 2, 3].map(() => expectFailure(factory.selectOne('bad'), 'DATABASE_ERROR')));
  });

  test('a Java cache class needs a store', () =>
    expectFailure(db.factory('<cache type="org.mybatis.caches.redis.RedisCache"/>'), 'UNSUPPORTED', 'cacheStore'));
});
