import { eachDatabase, expectFailure, failure } from './support';
import { BLOG, blogTables } from './support/blog';

const rows = (collection, row = '#{a.name}') =>
  `values <foreach collection="${collection}" item="a" separator=",">(${row})</foreach>`;
const keyed = (sql, keyProperty = 'id', more = '') =>
  `<insert id="q" useGeneratedKeys="true" keyProperty="${keyProperty}" ${more}>${sql}</insert>`;
const named = (...names) => names.map((name) => ({ name }));

eachDatabase('writes', (db) => {
  beforeEach(() => blogTables(db));
  const stored = (authors) =>
    Promise.all(authors.map(async ({ name }) => (await db.column(`select id from author where name = '${name}'`))[0]));
  const expectRightKeys = async (authors) => expect(authors.map(({ id }) => id)).toEqual(await stored(authors));
  const upsert = db.pick({
    mysql: "on duplicate key update kind = 'again'",
    other: "on conflict (name) do update set kind = 'again'",
  });
  const ignoring = (values) =>
    db.pick({
      mysql: `insert ignore into author (name) ${values}`,
      other: `insert into author (name) ${values} on conflict do nothing`,
    });

  test('a generated key lands on the parameter, under any name', async () => {
    const factory = await db.factory(
      keyed('insert into author (name) values (#{name}); -- one row', 'keys.author', 'keyColumn="ID"'),
    );
    const author = { name: 'Di' };
    expect([await factory.insert('q', author), author]).toEqual([1, { name: 'Di', keys: { author: 4 } }]);
  });

  test('settings.useGeneratedKeys needs only a keyProperty', async () => {
    const factory = await db.factory(
      '<insert id="q" keyProperty="authorId">insert into post (title) values (#{title})</insert>',
      { settings: { useGeneratedKeys: true } },
    );
    const post = { title: 'x' };
    await factory.insert('q', post);
    expect(post.authorId).toBe(7);
  });

  test.each([
    ['list', 'id', (authors) => authors],
    ['collection', 'list.id', (authors) => new Set(authors)],
    ['authors', 'authors.id', (authors) => ({ authors })],
    ['authors', 'id', (authors) => ({ authors })],
  ])('every item of %s gets its own key from keyProperty="%s"', async (collection, keyProperty, wrap) => {
    const authors = named('Di', 'Ed', 'Flo');
    expect(
      await (
        await db.factory(keyed(`insert into author (name) ${rows(collection)}`, keyProperty))
      ).insert('q', wrap(authors)),
    ).toBe(3);
    await expectRightKeys(authors);
  });

  test('a key that cannot be known is never assigned', async () => {
    const authors = named('Di', 'Ann', 'Ed');
    const factory = await db.factory(keyed(ignoring(rows('list'))));
    expect([await factory.insert('q', authors), authors]).toEqual([2, named('Di', 'Ann', 'Ed')]);
    expect(factory.warnings).toEqual([expect.stringContaining('none was assigned')]);

    const ann = { name: 'Ann' };
    expect([await (await db.factory(keyed(ignoring('values (#{name})')))).insert('q', ann), ann]).toEqual([
      0,
      { name: 'Ann' },
    ]);

    const mixed = named('Flo', 'Bo', 'Gus');
    await (await db.factory(keyed(`insert into author (name) ${rows('list')} ${upsert}`))).insert('q', mixed);
    expect(mixed.map(({ id }) => id)).toEqual(
      db.name === 'mysql' ? [undefined, undefined, undefined] : await stored(mixed),
    );

    const skipping = named('Hal', null, 'Ivy');
    await (
      await db.factory(
        keyed(
          'insert into author (name) values <foreach collection="list" item="a" separator=","><if test="a.name != null">(#{a.name})</if></foreach>',
        ),
      )
    ).insert('q', skipping);
    expect(skipping).toEqual(named('Hal', null, 'Ivy'));
  });

  if (db.name === 'mysql') {
    test('keys follow auto_increment_increment, and explicit ids among them', async () => {
      const factory = await db.factory(
        `${keyed(`insert into author (id, name) ${rows('list', '#{a.id}, #{a.name}')}`)}<update id="step">set auto_increment_increment = 5</update>`,
      );
      await using session = factory.openSession();
      await session.update('step');
      const [series, mixed] = [named('Di', 'Ed', 'Flo'), [{ name: 'Gus' }, { id: 500, name: 'Hal' }, { name: 'Ivy' }]];
      await session.insert('q', series);
      await session.insert('q', mixed);
      await expectRightKeys([...series, ...mixed.filter(({ id }) => id !== undefined)]);
    });

    test('a server with no RETURNING gets no guessed keys', async () => {
      const factory = await db.factory(
        keyed('insert into author (id, name) values (#{id}, #{name})') +
          keyed(`insert into author (id, name) ${rows('list', '#{a.id}, #{a.name}')}`).replace('"q"', '"many"'),
      );
      factory.engine.driver.supportsReturning = false;
      const [mixed, batch] = [
        [{ name: 'Di' }, { id: 500, name: 'Ed' }, { name: 'Flo' }],
        [{ name: 'Gus' }, { id: 900, name: 'Hal' }, { name: 'Ivy' }],
      ];
      await factory.insert('many', mixed);
      await factory.batch('q', batch);
      expect(mixed.map(({ id }) => id)).toEqual([undefined, 500, undefined]);
      await expectRightKeys(batch);
    });
  } else {
    test('several key columns, and a key that is not the first column', async () => {
      await db.tables({ ticket: "label varchar(9), state varchar(9) default 'new', number SERIAL" });
      const ticket = { label: 'x' };
      await (await db.factory(keyed('insert into ticket (label) values (#{label})', 'id,state'))).insert('q', ticket);
      expect(ticket).toEqual({ label: 'x', id: 1, state: 'new' });
    });
  }

  test('a frozen parameter is refused before anything is written', async () => {
    await expectFailure(
      (await db.factory(BLOG)).insert('add', Object.freeze({ name: 'Di' })),
      'INVALID_PARAMETER',
      'frozen',
    );
    expect(await db.column('select count(*) from author')).toEqual([3]);
  });

  test('selectKey runs on the same connection, for the right database, and fails together with its write', async () => {
    const factory = await db.factory(`
      <insert id="q">insert into author (name) values (#{name})
        <selectKey keyProperty="id" resultType="long" databaseId="mysql">select last_insert_id()</selectKey>
        <selectKey keyProperty="id" resultType="long" databaseId="sqlite">select last_insert_rowid()</selectKey>
        <selectKey keyProperty="id" resultType="long">select lastval()</selectKey></insert>
      <insert id="bad">insert into author (name) values ('lost')<selectKey keyProperty="id" resultType="int">select id from post</selectKey></insert>`);
    const authors = named(...'abcdefghijkl');
    await Promise.all(authors.map((author) => factory.insert('q', author)));
    await expectRightKeys(authors);
    await expectFailure(factory.insert('bad', {}), 'INVALID_RESULT', 'one row');
    expect(await db.column("select id from author where name = 'lost'")).toEqual([]);
  });

  test('batch merges inserts, gives every key, and is one transaction', async () => {
    const factory = await db.factory(BLOG);
    const authors = named(...Array.from({ length: 2500 }, (_, at) => `n${at}`));
    expect([await factory.batch('add', authors), factory.queries()]).toEqual([2500, 3]);
    expect(authors).toEqual(await db.rows('select id, name from author where id > 3 order by id'));
    expect([
      await factory.batch(
        'rename',
        new Set([
          { id: 1, name: 'x' },
          { id: 1, name: 'y' },
          { id: 0, name: 'z' },
        ]),
      ),
      await factory.batch('add', []),
    ]).toEqual([2, 0]);
    await expectFailure(
      factory.batch('rename', [
        { id: 1, name: 'lost' },
        { id: 2, name: 'Cy' },
      ]),
      'UNIQUE_VIOLATION',
    );
    expect(await factory.selectOne('name', 1)).toBe('y');
  });

  test.each(['#{name}', "nullif(coalesce(#{name}, ''), '')"])(
    'a batch refuses %s as NULL for a NOT NULL column, in any sql_mode',
    async (value) => {
      await db.tables({ tag: 'name varchar(9) not null' });
      const factory = await db.factory(
        `<update id="lax">set sql_mode = ''</update><insert id="q">insert into tag (name) values (${value})</insert>`,
      );
      await using session = factory.openSession();
      if (db.pick({ mysql: true, other: false })) await session.update('lax');
      await expectFailure(session.batch('q', [{ name: 'a' }, { name: null }]), 'NOT_NULL_VIOLATION');
      expect(await db.column('select name from tag')).toEqual([]);
    },
  );

  test('an item of a batch sees the key of an earlier one', async () => {
    await db.tables({ node: 'id SERIAL, parent int' });
    const root = {};
    await (
      await db.factory(keyed('insert into node (parent) values (#{parent.id})'))
    ).batch('q', [root, { parent: root }]);
    expect(await db.column('select parent from node where id = 2')).toEqual([1]);
  });

  test('past the placeholder limit, the error points to batch', async () => {
    const factory = await db.factory(keyed(`insert into author (name) ${rows('list')}`));
    await expectFailure(
      factory.insert('q', Array(65_536).fill({ name: 'x' })),
      'LIMIT_EXCEEDED',
      db.pick({ sqlite: '32766', other: '65535' }),
      'batch()',
    );
  });

  test.each([
    '<where><if test="id != null">id = #{id}</if></where>',
    '<trim prefix="where"><if test="id != null">id = #{id}</if></trim>',
    '<if test="id != null">where id = #{id}</if>',
    '<where><foreach collection="{}" item="id" open="id in (" close=")">#{id}</foreach> /* none */</where>',
  ])('a write is refused when %s vanishes', async (where) => {
    const xml = `<update id="q">update post set title = 'x' ${where}</update>`;
    const factory = await db.factory(xml);
    await expectFailure(factory.update('q', {}), 'FULL_TABLE_WRITE', 'allowFullTable');
    expect(await factory.update('q', {}, { allowFullTable: true })).toBe(6);
    expect(await (await db.factory(xml, { settings: { allowFullTable: true } })).update('q', {})).toBe(6);
  });

  test("the mapper's own semicolons separate statements, and a caller's do not", async () => {
    const factory =
      await db.factory(`<update id="each"><foreach collection="list" item="a" separator=";">update author set name = #{a.name} where id = #{a.id}</foreach></update>
      <select id="sorted">select id from author order by \${order}</select>`);
    expect(
      await factory.update('each', [
        { id: 1, name: 'x' },
        { id: 2, name: 'y' },
      ]),
    ).toBe(2);
    await expectFailure(
      factory.update('each', [
        { id: 1, name: 'lost' },
        { id: 2, name: 'Cy' },
      ]),
      'UNIQUE_VIOLATION',
    );
    await expectFailure(factory.selectMany('sorted', 'id; delete from post'), 'INVALID_PARAMETER', 'second statement');
    expect(await db.column('select name from author order by id')).toEqual(['x', 'y', 'Cy']);
  });

  test('RETURNING gives rows, and STATEMENT runs', async () => {
    const factory =
      await db.factory(`<select id="take" affectData="true" resultType="string">delete from post where id = #{id} returning title</select>
      <update id="plain" statementType="STATEMENT">update post set title = '\${title}' where id = 2</update>`);
    // MySQL has no RETURNING.
    if (factory.engine.driver.supportsReturning)
      expect([await factory.selectOne('take', 1), await factory.selectOne('take', 1)]).toEqual(['a1', null]);
    expect([await factory.update('plain', 'a?'), await db.column('select title from post where id = 2')]).toEqual([
      1,
      ['a?'],
    ]);
  });

  test('the wrong kind of call is refused before it runs', async () => {
    const factory = await db.factory(BLOG);
    await expectFailure(factory.selectOne('rename', { id: 1, name: 'x' }), 'INVALID_CALL', 'update()');
    await expectFailure(factory.update('name', 1), 'INVALID_CALL', 'selectOne');
    expect(await factory.selectOne('name', 1)).toBe('Ann');
  });
});

eachDatabase('database errors', (db) => {
  beforeEach(() => blogTables(db));

  test.each([
    ['UNIQUE_VIOLATION', 'insert into author (name) values (#{s}), (#{s})'],
    ['FOREIGN_KEY_VIOLATION', 'insert into post (author_id, title) values (#{n}, #{s})'],
    ['FOREIGN_KEY_VIOLATION', 'delete from author where name != #{s}'],
    ['NOT_NULL_VIOLATION', 'insert into author (name, kind) values (#{none}, #{n})'],
    ['NOT_NULL_VIOLATION', 'insert into author (kind) values (#{n})'],
    ['DATABASE_ERROR', 'insert into author (id, name) values (#{s}, #{n})'],
  ])('%s from %s', async (code, sql) => {
    const factory = await db.factory(`\n<update id="q">${sql}</update>`);
    async function callerOfTheStatement() {
      await factory.update('q', { s: "it's a secret", n: 987654 });
    }
    const error = await expectFailure(callerOfTheStatement, code, 'm.q (test.xml:2:1)', sql.slice(0, 18));
    expect(error).toMatchObject({ statementId: 'm.q', outcomeUnknown: false, cause: { code: expect.any(String) } });
    expect(error.stack).toContain('callerOfTheStatement');
    expect(error.message).not.toMatch(/secret|987654/);
  });

  test.each([
    ['id = ?', [1], 'rite #{name}'],
    ['id = :id', [{ id: 1 }], 'write #{name}'],
    ['id in #{ids}', [{ ids: [1] }], 'in (#{'],
    ['name = ${name}', [{ name: 'Ann' }], 'write #{name}'],
    ['id in <foreach collection="ids" open="(" close=")">1</foreach>', [{ ids: [] }], 'empty list matches nothing'],
    ['id in (#{ids})', [[1]], '{ ids: … }'],
    ['id = #{id} and name = #{name}', [1, 'Ann'], 'one object'],
    ['id = #{id}', [1, { signal: new AbortController() }], "controller's .signal"],
  ])('where %s leads to its fix', async (where, args, advice) => {
    const factory = await db.factory(`<select id="q">select * from author where ${where}</select>`);
    expect((await failure(factory.selectMany('q', ...args))).message).toContain(advice);
  });

  test.each([
    ['update author <set><if test="name != null">name = #{name}</if></set> where id = 1', {}, '<set> came out empty'],
    [`insert into author (name) ${rows('list')}`, [], 'no row after VALUES'],
  ])('what came out empty in %s is named as the cause', async (sql, parameter, cause) => {
    const factory = await db.factory(`<update id="q">${sql}</update>`);
    await expectFailure(factory.update('q', parameter), 'DATABASE_ERROR', cause);
  });

  test('a wrong name stays in the message', async () => {
    await expectFailure(
      (await db.factory('<select id="q">select nmae from author where name = #{n}</select>')).selectOne('q', 'x'),
      'DATABASE_ERROR',
      db.pick({ mysql: "column 'nmae'", postgresql: 'column "nmae"', sqlite: 'column: nmae' }),
    );
  });
});
