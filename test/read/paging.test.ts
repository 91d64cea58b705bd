import { eachDatabase, expectFailure } from '../support';
import { ANN, BLOG, blogTables, BO, CY } from '../support/blog';
import { digits } from '../support/digits';

eachDatabase('paging', (db) => {
  beforeEach(() => blogTables(db));

  test('offset and limit count whole objects', async () => {
    const factory = await db.factory(
      `${BLOG}<select id="two" resultType="int">select id from post order by id limit 2; -- only two</select>`,
    );
    expect(await factory.selectList('names', null, { offset: 1, limit: 1 })).toEqual(['Bo']);
    expect(await factory.selectMany('names', null, { offset: 2 })).toEqual(['Cy']);
    expect(await factory.selectMany('two', null, { offset: 1, limit: 5 })).toEqual([2]);
    expect(await factory.selectMany('joined', null, { offset: 1, limit: 1 })).toEqual([BO]);
    await expectFailure(factory.selectMany('names', null, { limt: 1 }), 'INVALID_OPTION', 'Did you mean "limit"');
    await expectFailure(
      (await db.factory(BLOG, { settings: { safeRowBoundsEnabled: true } })).selectMany('joined', null, { limit: 1 }),
      'INVALID_CALL',
      'selectPage',
    );
  });

  test('a page of parents neither ranks every row nor trusts old column types', async () => {
    const tables = (keyType, keys) =>
      db.tables(
        { pair: `k ${keyType}, n int` },
        `insert into pair values ${keys.flatMap((key, at) => [`(${key}, ${at})`, `(${key}, ${at + 10})`])}`,
      );
    const factory = await db.factory(`
      <resultMap id="pairs" type="map">
        <id column="k" property="k"/>
        <collection property="ns" ofType="int"><result column="n"/></collection>
      </resultMap>
      <select id="pairs" resultMap="pairs">select p.k, p.n from pair p order by p.k, p.n</select>`);
    await tables('int', [3, 1, 2]);
    expect(await factory.selectPage('pairs', null, { page: 2, size: 2 })).toMatchObject({
      items: [{ k: 3, ns: [0, 10] }],
      total: 3,
    });
    expect(factory.statements.map(({ sql }) => sql).join()).not.toContain('row_number');

    await tables('varchar(5)', ["'a'", "'A'", "'b'"]);
    const all = await factory.selectMany('pairs');
    expect(await factory.selectPage('pairs', null, { page: 1, size: 2 })).toMatchObject({
      items: all.slice(0, 2),
      total: 3,
    });
  });

  test('selectPage has the database cut and count', async () => {
    const factory = await db.factory(`${BLOG}
      <select id="both" resultType="map">select a.id, p.id, p.title from author a join post p on p.author_id = a.id where p.id > #{id} order by p.title desc -- note</select>
      <select id="top" resultType="int">select id from post order by id desc limit 3</select>`);
    expect(await factory.selectPage('both', 1, { page: 2, size: 2 })).toEqual({
      items: [
        { id: 2, title: 'b1' },
        { id: 1, title: 'a3' },
      ],
      total: 5,
      page: 2,
      size: 2,
      pages: 3,
    });
    expect(factory.statements.map(({ rows }) => rows)).toEqual([2, 1]);
    expect(await factory.selectPage('top', null, { page: 2, size: 2 })).toMatchObject({ items: [4], total: 3 });
    expect(await factory.selectPage('names', null, { page: 9, size: 2 })).toMatchObject({
      items: [],
      total: 3,
      pages: 2,
    });
    expect(await factory.selectPage('both', 99, { page: 1, size: 2 })).toMatchObject({ items: [], total: 0, pages: 0 });
    await expectFailure(factory.selectPage('names', null, { page: 0, size: 2 }), 'INVALID_OPTION', '"page"');
  });

  test('selectPage takes a union that is ordered by a label', async () => {
    const factory = await db.factory(
      '<select id="q" resultType="int">select id as n, 1 + 1 from author union select id, 2 from post order by n desc</select>',
    );
    expect(await factory.selectPage('q', null, { page: 2, size: 2 })).toMatchObject({ items: [4, 3], total: 6 });
  });

  test('selectPage pages parents, in the order of the select', async () => {
    const factory = await db.factory(`${BLOG}
      <select id="mixed" resultMap="withPosts">select a.id, a.name, p.title, p.id from author a join post p on p.author_id = a.id where p.id > #{id} order by p.id desc</select>`);
    const pages = (id, parameter) =>
      Promise.all([1, 2, 3].map((page) => factory.selectPage(id, parameter, { page, size: 1 })));
    expect((await pages('joined')).map(({ items, total }) => [items, total])).toEqual([
      [[ANN], 3],
      [[BO], 3],
      [[CY], 3],
    ]);
    expect((await pages('mixed', 0)).flatMap(({ items }) => items)).toEqual(await factory.selectMany('mixed', 0));
  });

  test('selectPage finds parents by a single-precision key', async () => {
    await db.tables(
      { reading: `level ${db.pick({ mysql: 'float', other: 'real' })}, n int` },
      'insert into reading values (1.1, 1), (1.1, 2), (2.2, 3)',
    );
    const factory =
      await db.factory(`<resultMap id="r" type="T"><id column="level" property="level"/><collection property="ns" ofType="int"><result column="n"/></collection></resultMap>
      <select id="q" resultMap="r">select * from reading order by n</select>`);
    expect((await factory.selectPage('q', null, { page: 1, size: 1 })).items).toEqual([{ level: 1.1, ns: [1, 2] }]);
  });

  test('selectPage agrees with selectMany on a large join with a key of text and a date', async () => {
    await db.tables(
      { big: 'tag varchar(9), day date, n int' },
      `insert into big select case d0.n % 3 when 0 then 'a' when 1 then 'A' end, ${db.pick({ postgresql: 'date', other: '' })} '2024-01-01', (d0.n * 731 + d1.n * 97 + d2.n * 13 + d3.n * 7919) % 1009 from ${digits(4)}`,
    );
    const factory =
      await db.factory(`<resultMap id="r" type="T"><id column="tag" property="tag"/><id column="day" property="day"/><id column="bucket" property="bucket"/><collection property="ns" ofType="int"><result column="n"/></collection></resultMap>
      <select id="q" resultMap="r">select tag, day, n % 7 as bucket, n from big order by n desc, ${db.pick({ mysql: 'binary tag', other: 'tag' })}</select>`);
    const pages = await Promise.all([1, 2, 3].map((page) => factory.selectPage('q', null, { page, size: 8 })));
    expect([pages[0].total, pages.flatMap(({ items }) => items)]).toEqual([21, await factory.selectMany('q')]);
  });

  test('a limit goes into a locking select, so that a second worker gets the next rows', async () => {
    const lock = db.pick({ sqlite: '', other: 'for update skip locked' });
    const factory = await db.factory(
      `<select id="q" resultType="int">select id from post order by id ${lock}</select>`,
    );
    await using first = factory.openSession({ autoCommit: db.name === 'sqlite' });
    await using second = factory.openSession({ autoCommit: db.name === 'sqlite' });
    expect(await first.selectMany('q', null, { limit: 2 })).toEqual([1, 2]);
    expect(await second.selectMany('q', null, { limit: 2 })).toEqual(db.pick({ sqlite: [1, 2], other: [3, 4] }));
    expect(factory.statements.map(({ rows }) => rows)).toEqual([2, 2]);
  });

  test.each([
    ['a.id / 3.0', 'a.id'],
    ['a.id', `${db.pick({ postgresql: '', other: 'true,' })} a.id desc`],
  ])('parents with the key %s and the order %s are paged as selectMany gives them', async (key, order) => {
    const factory = await db.factory(`${BLOG}<select id="q" resultMap="withPosts">
      select ${key} as id, a.name, p.title from author a left join post p on p.author_id = a.id order by ${order}, p.id</select>`);
    const { items, total } = await factory.selectPage('q', null, { page: 1, size: 2 });
    expect([items, total]).toEqual([(await factory.selectMany('q')).slice(0, 2), 3]);
  });

  test('the last page needs no count, and a joined page reads only its own rows', async () => {
    const factory = await db.factory(BLOG);
    expect(await factory.selectPage('names', null, { page: 2, size: 2 })).toMatchObject({ items: ['Cy'], total: 3 });
    expect(factory.statements.splice(0)).toHaveLength(1);
    expect(await factory.selectPage('joined', null, { page: 2, size: 1 })).toMatchObject({ items: [BO], total: 3 });
    expect(factory.statements.map(({ rows }) => rows)).toEqual([1, 1, BO.posts.length]);
  });

  test('a select that the database cannot page is cut in memory, within maxRows', async () => {
    const xml = `${BLOG}<select id="q" resultMap="withPosts">select a.id, a.name, p.title from author a join post p on p.author_id = a.id</select>`;
    const factory = await db.factory(xml);
    const all = await factory.selectMany('q');
    expect(await factory.selectPage('q', null, { page: 2, size: 1 })).toMatchObject({
      items: [all[1]],
      total: all.length,
    });
    const bounded = await db.factory(xml, { settings: { maxRows: 3 } });
    await expectFailure(bounded.selectPage('q', null, { page: 1, size: 1 }), 'LIMIT_EXCEEDED', 'cannot be paged');
  });

  if (db.name === 'mysql') {
    test('rows that a variable numbers keep their numbers on a later page', async () => {
      const factory = await db.factory(
        '<select id="q" resultType="int">select @n := @n + 1 from post, (select @n := 0) n order by id</select>',
      );
      expect(await factory.selectPage('q', null, { page: 2, size: 2 })).toMatchObject({ items: [3, 4], total: 6 });
      expect(await factory.selectMany('q', null, { offset: 4 })).toEqual([5, 6]);
    });
  }
});
