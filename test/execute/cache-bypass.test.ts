import { eachDatabase, SERVER_DATABASES } from '../support';
import { blogTables } from '../support/blog';
import { cached, hit, openBlog } from '../support/caches';

eachDatabase("the connection's cache", (db) => {
  beforeEach(() => blogTables(db));

  test.each(
    [
      [{ cache: false }],
      [{ settings: { localCacheScope: 'STATEMENT' } }],
      [{}, { useCache: false }],
      [{}, {}, 'useCache="false"'],
    ].map((row) => [row]),
  )('is off under %j', async ([options, call, attribute = '']) => {
    const { factory, session } = await openBlog(db, `<select id="q" ${attribute}>select 1</select>`, options);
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
    const { factory, session } = await openBlog(db, `<select id="q">${sql}</select>`);
    expect([await hit(factory, session.selectMany('q')), await hit(factory, session.selectMany('q'))]).toEqual([
      false,
      false,
    ]);
  });
});

eachDatabase(
  'namespace caches',
  (db) => {
    beforeEach(() => blogTables(db));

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
