import { eachDatabase, gate, SERVER_DATABASES } from '../support';
import { blogTables } from '../support/blog';
import { cached, cachedTables, hit, hits } from '../support/caches';

eachDatabase('namespace caches', (db) => {
  beforeEach(async () => {
    await db.run('drop view if exists titles');
    await cachedTables(db);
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
  },
  SERVER_DATABASES,
);
