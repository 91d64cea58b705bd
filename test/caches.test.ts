import { Redis } from 'ioredis';
import { redisStore } from '../src/cache/redis-store';
import {
  eachDatabase,
  eventually,
  expectFailure,
  factoryOn,
  gate,
  inProcess,
  SERVER_DATABASES,
  sleep,
} from './support';
import { BLOG, blogTables } from './support/blog';
import { relayTo } from './support/relay';
import { installed, startRedis } from './support/servers';

/** Whether a cache answered the call. */
const hit = async (factory, call) => (await call, factory.statements.at(-1).cached);

eachDatabase("the connection's cache", (db) => {
  beforeEach(() => blogTables(db));
  const open = async (xml = '', options = {}) => {
    const factory = await db.factory(BLOG + xml, options);
    return { factory, session: factory.openSession() };
  };

  test('gives fresh objects, dates and bytes', async () => {
    await db.tables({ thing: 'moment DATETIME, bytes BYTES, doc json' });
    const { factory, session } = await open(
      '<insert id="put">insert into thing values (#{moment}, #{bytes}, #{doc, javaType=json})</insert><select id="q">select * from thing</select>',
    );
    const thing = { moment: new Date(0), bytes: Buffer.from([1]), doc: { a: [1] } };
    await session.insert('put', thing);
    for (const cached of [false, true, true]) {
      const found = await session.selectOne('q');
      expect([found, factory.statements.at(-1).cached]).toEqual([thing, cached]);
      found.moment.setTime(5);
      found.bytes.fill(9);
      found.doc.a.pop();
    }
  });

  test('keys by typed values, and belongs to one session', async () => {
    const { factory, session } = await open(
      '<select id="q">select count(*) from author where #{a} is null or #{b} is null</select>',
    );
    const pairs = [
      [1, 1],
      ['1', 1],
      [1n, 1],
      [true, 1],
      [null, 1],
      ['null', 1],
      [new Date(1), 1],
      [Buffer.from('1'), 1],
      ['a', 'bc'],
      ['ab', 'c'],
    ];
    for (const cached of [false, true])
      for (const [a, b] of pairs) expect(await hit(factory, session.selectOne('q', { a, b }))).toBe(cached);
    expect([
      await hit(factory, factory.openSession().selectOne('q', { a: 1, b: 1 })),
      await hit(factory, factory.selectOne('q', { a: 1, b: 1 })),
    ]).toEqual([false, false]);
  });

  test.each([
    ['a write', ({ session }) => session.insert('add', { name: 'x' })],
    ['a commit', ({ session }) => session.commit()],
    ['clearCache', ({ session }) => session.clearCache()],
    ['flushCache', ({ session }) => session.selectOne('flush')],
    ['a write elsewhere in the factory', ({ factory }) => factory.insert('add', { name: 'x' })],
    [
      'a transaction elsewhere in the factory',
      ({ factory }) => factory.transaction(() => factory.insert('add', { name: 'x' })),
    ],
    ['time', () => sleep(450)],
  ])('is emptied by %s', async (_, empty) => {
    const opened = await open('<select id="flush" flushCache="true">select 1</select>', { cache: { ttlMs: 400 } });
    const read = () => hit(opened.factory, opened.session.selectOne('name', 1));
    expect([await read(), await read()]).toEqual([false, true]);
    await empty(opened);
    expect(await read()).toBe(false);
  });

  test('forgets what was rolled back', async () => {
    const { factory } = await open();
    await using session = factory.openSession({ autoCommit: false });
    await session.update('rename', { id: 1, name: 'x' });
    await session.selectOne('name', 1);
    await session.rollback();
    expect(await session.selectOne('name', 1)).toBe('Ann');
  });

  test('drops the least recently used past its byte limit', async () => {
    const { factory, session } = await open('<select id="q" resultType="string">select #{text}</select>', {
      cache: { maxBytes: 10_000 },
    });
    const hits = [];
    for (const text of ['a', 'b', 'a', 'c', 'a', 'b', 'too large', 'too large'])
      hits.push(await hit(factory, session.selectOne('q', text.repeat(1000))));
    expect(hits).toEqual([false, false, true, false, true, false, false, false]);
  });

  test.each(
    [
      [{ cache: false }],
      [{ settings: { localCacheScope: 'STATEMENT' } }],
      [{}, { useCache: false }],
      [{}, {}, 'useCache="false"'],
    ].map((row) => [row]),
  )('is off under %j', async ([options, call, attribute = '']) => {
    const { factory, session } = await open(`<select id="q" ${attribute}>select 1</select>`, options);
    expect([
      await hit(factory, session.selectOne('q', null, call)),
      await hit(factory, session.selectOne('q', null, call)),
    ]).toEqual([false, false]);
  });

  test.each([
    'select current_timestamp',
    ...db.pick({
      mysql: [
        'select now()',
        'select rand ()',
        'select uuid()',
        'select last_insert_id()',
        'select unix_timestamp()',
        'select @n := 1',
        'select 1 from post for update',
        'select 1 from post lock in share mode',
        "select get_lock('a', 0)",
      ],
      postgresql: [
        'select now()',
        'select random()',
        "select nextval('post_id_seq')",
        'select 1 from post for share',
        "select 'now'::timestamp",
        'with gone as (delete from post returning id) select count(*) from gone',
      ],
      sqlite: [
        'select random()',
        "select datetime('now')",
        'select unixepoch()',
        'select last_insert_rowid()',
        'delete from post returning id',
      ],
    }),
  ])('never answers %s', async (sql) => {
    const { factory, session } = await open(`<select id="q">${sql}</select>`);
    expect([await hit(factory, session.selectMany('q')), await hit(factory, session.selectMany('q'))]).toEqual([
      false,
      false,
    ]);
  });
});

const cached = (cache = '<cache/>') => [
  cache + BLOG,
  '<mapper namespace="posts"><update id="retitle">update post set title = #{title} where id = 1</update><update id="any">${sql}</update></mapper>',
  '<mapper namespace="other"><cache-ref namespace="m"/><update id="touch">delete from other</update><update id="quiet" flushCache="false">delete from other</update></mapper>',
];

eachDatabase('namespace caches', (db) => {
  beforeEach(async () => {
    await db.run('drop view if exists titles');
    await blogTables(db);
    await db.tables({ other: 'id int' });
  });
  const hits = async (factory, ...ids) => {
    const found = [];
    for (const id of ids) found.push(await hit(factory, factory.selectOne('name', id)));
    return found;
  };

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

  test('a write clears the selects of other namespaces that read its table, and no others', async () => {
    const factory = await db.factory(cached());
    await Promise.all([factory.selectMany('joined'), factory.selectOne('name', 1)]);
    await factory.update('retitle', 'new');
    expect([(await factory.selectMany('joined'))[0].posts[0], await hits(factory, 1)]).toEqual(['new', [true]]);
    await factory.update('any', 'alter table other add column more int');
    expect(await hits(factory, 1)).toEqual([false]);
  });

  test.each(
    [
      'select title from POST where id = 1',
      `select p.title from author a, ${db.pick({ mysql: '`post`', other: '"post"' })} p where p.id = 1 and a.id = 1`,
      'select (select title from post where id = 1) from author where id = 1',
      'with x as (select * from post) select title from x where id = 1',
      'select title from (select 1 as n) one, (post join author on author.id = author_id) where post.id = n',
      'select title from author a join author b on a.id = b.id, post where post.id = 1 and a.id = 1',
      'select name from author where id = 0 union select title from post where id = 1',
    ].map((sql) => [sql.replace('POST', db.name === 'mysql' ? 'post' : 'POST')]),
  )('sees the table in %s', async (sql) => {
    const factory = await db.factory(cached(`<cache/><select id="q" resultType="string">${sql}</select>`));
    expect([await factory.selectOne('q'), await hit(factory, factory.selectOne('q'))]).toEqual(['a1', true]);
    await factory.update('retitle', 'new');
    expect(await factory.selectOne('q')).toBe('new');
  });

  test('"tables" declares what a view hides', async () => {
    await db.run('create view titles as select title from post where id = 1');
    const factory = await db.factory(
      cached('<cache/><select id="q" tables="post" resultType="string">select title from titles</select>'),
    );
    await factory.selectOne('q');
    await factory.update('retitle', 'new');
    expect(await factory.selectOne('q')).toBe('new');
  });

  test('publish nothing uncommitted, and are cleared at the commit', async () => {
    const factory = await db.factory(cached());
    await using session = factory.openSession({ autoCommit: false });
    await factory.selectOne('name', 1);
    expect(await hit(factory, session.selectOne('name', 1))).toBe(true);
    await session.update('rename', { id: 1, name: 'new' });
    expect([await session.selectOne('name', 1), await factory.selectOne('name', 1)]).toEqual(['new', 'Ann']);
    await session.commit();
    expect(await factory.selectOne('name', 1)).toBe('new');
  });

  test('a Java cache class needs a store', () =>
    expectFailure(db.factory('<cache type="org.mybatis.caches.redis.RedisCache"/>'), 'UNSUPPORTED', 'cacheStore'));
});

eachDatabase(
  'namespace caches',
  (db) => {
    beforeEach(() => blogTables(db));

    test('publish nothing from an old snapshot', async () => {
      const factory = await db.factory(cached());
      await using old = factory.openSession({
        autoCommit: false,
        isolation: db.name === 'mysql' ? undefined : 'repeatable read',
      });
      await old.selectOne('name', 2);
      await factory.update('rename', { id: 1, name: 'new' });
      expect(await old.selectOne('name', 1)).toBe('Ann');
      await old.commit();
      expect(await factory.selectOne('name', 1)).toBe('new');
    });

    test('a slow read cannot put back what a write has cleared', async () => {
      const [stored, written] = [gate(), gate()];
      const entries = new Map();
      const versions = new Map();
      const cacheStore = {
        get: async (key) => entries.get(key),
        set: (key, value) => (stored.open(), written.opened.then(() => void entries.set(key, value))),
        versions: async (tags) => tags.map((tag) => versions.get(tag) ?? '0'),
        invalidate: async (tags) => tags.forEach((tag) => versions.set(tag, String(Math.random()))),
      };
      const factory = await db.factory(cached(), { cacheStore });
      const slow = factory.selectOne('name', 1);
      await stored.opened;
      await factory.update('rename', { id: 1, name: 'new' });
      written.open();
      expect([await slow, entries.size, await factory.selectOne('name', 1)]).toEqual(['Ann', 1, 'new']);
    });

    test('a function that is not built in counts as a write, unless the mapper vouches for it', async () => {
      const body = "update author set name = 'new' where id = 1;";
      await db.run(
        db.pick({
          mysql: `create function rename_ann() returns int deterministic begin ${body} return 1; end`,
          postgresql: `create function rename_ann() returns int language sql as $$ ${body} select 1 $$`,
        }),
      );
      const factory = await db.factory([
        ...cached(),
        '<mapper namespace="f"><cache/><select id="q">select rename_ann()</select><select id="vouched" affectData="false">select rename_ann()</select></mapper>',
      ]);
      await factory.selectOne('name', 1);
      expect([
        await hit(factory, factory.selectOne('q')),
        await hit(factory, factory.selectOne('q')),
        await factory.selectOne('name', 1),
      ]).toEqual([false, false, 'new']);
      expect([
        await hit(factory, factory.selectOne('vouched')),
        await hit(factory, factory.selectOne('vouched')),
      ]).toEqual([false, true]);
    });
  },
  SERVER_DATABASES,
);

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
