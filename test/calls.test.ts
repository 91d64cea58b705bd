import { inspect } from 'node:util';
import { defineMapper } from '../src';
import { collect, eachDatabase, eventually, expectFailure, inProcess, SERVER_DATABASES } from './support';
import { BLOG, blogTables } from './support/blog';

const ANN = { id: 1, name: 'Ann', posts: ['a1', 'a2', 'a3'] };
const BO = { id: 2, name: 'Bo', posts: ['b1', 'b2', 'b3'] };
const CY = { id: 3, name: 'Cy', posts: [] };
const digits = (count) =>
  Array.from(
    { length: count },
    (_, at) => `(${[...'0123456789'].map((n) => `select ${n} as n`).join(' union all ')}) d${at}`,
  ).join(', ');

eachDatabase('selects', (db) => {
  beforeEach(() => blogTables(db));

  test('selectMap', async () => {
    const factory = await db.factory(BLOG);
    expect([...(await factory.selectMap('all', null, 'name')).keys()]).toEqual(['Ann', 'Bo', 'Cy']);
    expect(await factory.selectMap('joined', null, { key: 'id', limit: 1 })).toEqual(new Map([[1, ANN]]));
    await expectFailure(factory.selectMap('all', null, 'nme'), 'INVALID_RESULT', 'Did you mean "name"');
  });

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
    expect(factory.statements.map(({ rows }) => rows)).toEqual([1, 2]);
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
});

eachDatabase('cursors', (db) => {
  beforeEach(() => blogTables(db));
  const XML = `${BLOG.replace('resultOrdered', 'fetchSize="2" resultOrdered')}<select id="many" resultType="int" fetchSize="10">select d0.n from ${digits(5)}</select>`;

  test('streams whole parents under resultOrdered', async () => {
    const factory = await db.factory(XML);
    expect(await collect(factory.selectCursor('joined'))).toEqual([ANN, BO, CY]);
    expect(await collect(factory.selectCursor('joined', null, { offset: 1, limit: 1 }))).toEqual([BO]);
    await expectFailure(
      collect((await db.factory(BLOG.replace('resultOrdered="true"', ''))).selectCursor('joined')),
      'INVALID_CALL',
      'resultOrdered',
    );
  });

  test('runs nested selects', async () => {
    const factory = await db.factory(
      `${BLOG}<resultMap id="r" type="P"><association property="by" column="author_id" select="name"/></resultMap><select id="q" resultMap="r" fetchSize="2">select author_id from post order by id</select>`,
    );
    expect((await collect(factory.selectCursor('q'))).map(({ by }) => by).join()).toBe('Ann,Bo,Ann,Bo,Ann,Bo');
  });

  test('frees its connection on break, error and abort', async () => {
    const factory = await db.factory(`${XML}<select id="bad">select nothing from nowhere</select>`, {
      pool: { size: 1 },
    });
    for await (const n of factory.selectCursor('many')) if (n >= 0) break;
    await expectFailure(collect(factory.selectCursor('bad')), 'DATABASE_ERROR', 'm.bad');
    const controller = new AbortController();
    const cursor = factory.selectCursor('many', null, { signal: controller.signal });
    await cursor.next();
    controller.abort();
    await eventually(() => expect(factory.poolStats().inUse).toBe(0));
    await expectFailure(cursor.next(), 'ABORTED');
    expect(await factory.selectOne('name', 1)).toBe('Ann');
  });

  test.each(['session', 'transaction'])('lets its %s go on working', async (kind) => {
    const factory = await db.factory(XML);
    const work = async (session) => {
      for await (const { id, name } of session.selectCursor('joined'))
        await session.update('rename', { id, name: `${name}!` });
      for await (const n of session.selectCursor('many')) if (n >= 0) break;
      await session.insert('add', { name: 'Di' });
    };
    await using session = factory.openSession();
    await (kind === 'session' ? work(session) : factory.transaction(work));
    expect(await db.column('select name from author order by id')).toEqual(['Ann!', 'Bo!', 'Cy!', 'Di']);
  });

  test('does not end quietly when its transaction or session does', async () => {
    const factory = await db.factory(XML);
    const started = async (session) => {
      const cursor = session.selectCursor('many');
      await cursor.next();
      return { cursor };
    };
    await expectFailure((await factory.transaction(started)).cursor.next(), 'TRANSACTION_ENDED');
    const session = factory.openSession();
    const { cursor } = await started(session);
    await session.close();
    expect(factory.poolStats().inUse).toBe(0);
    await expectFailure(cursor.next(), 'CLOSED');
  });

  test('2 million rows stay under 150 MB', async () => {
    const xml = `<select id="q" resultType="map">select d0.n + t.n as n, 'a row with some text in it' as label, d1.n as other from ${digits(6)}, (select 0 as n union all select 1) t</select>`;
    const body = `let rows = 0;
      for await (const row of factory.selectCursor('q')) if (rows++ === 10) await new Promise((resolve) => setTimeout(resolve, 500));
      return [rows, process.resourceUsage().maxRSS / 1024];`;
    const { result } = await inProcess({ url: db.url }, xml, body);
    expect(result[0]).toBe(2_000_000);
    expect(result[1]).toBeLessThan(150);
  }, 120_000);
});

eachDatabase('mapper proxies', (db) => {
  beforeEach(() => blogTables(db));

  test('are told in TypeScript', async () => {
    const factory = await db.factory(BLOG);
    await using session = factory.openSession();
    const authors = session.getMapper(
      defineMapper('m', {
        name: 'one',
        names: 'cursor',
        all: { returns: 'map', key: 'id' },
        joined: 'page',
        rename: { params: ['id', 'name'] },
      }),
    );
    expect([await authors.rename(3, 'Di'), await authors.add({ name: 'Ed' }), await authors.name(3)]).toEqual([
      1,
      1,
      'Di',
    ]);
    expect([await collect(authors.names()), (await authors.all()).get(4).name]).toEqual([
      ['Ann', 'Bo', 'Di', 'Ed'],
      'Ed',
    ]);
    expect((await authors.joined({ page: 1, size: 1 })).items).toEqual([ANN]);
    await expectFailure(authors.rename(3, 'x', { signal: AbortSignal.abort() }), 'ABORTED');
  });

  test('are told in XML, and name several arguments in every way', async () => {
    const factory = await db.factory(`
      <select id="between" returns="many" params="low, high" resultType="int">select id from post where id >= #{low} and id >= #{arg0} and id &lt;= #{param2} and id &lt;= #{1} order by id</select>
      <select id="wrong" returns="one">select #{name}</select>
      <select id="some" returns="many" params="ids" resultType="int">select id from post where id in (#{ids}) and id in (#{list})</select>
      <insert id="add" params="kind, author" useGeneratedKeys="true" keyProperty="author.id">insert into author (kind, name) values (#{kind}, #{author.name})</insert>`);
    const posts = factory.getMapper('m');
    const author = { name: 'Di' };
    expect([await posts.between(2, 3), await posts.some([4]), await posts.add('x', author), author.id]).toEqual([
      [2, 3],
      [4],
      1,
      4,
    ]);
    await expectFailure(posts.wrong(1, 2), 'INVALID_PARAMETER', '"name"', 'param1, arg0, 0, param2');
  });

  test('never guess', async () => {
    const factory = await db.factory(BLOG);
    await expectFailure(
      factory.getMapper('m').name(1),
      'INVALID_CALL',
      'returns="one"',
      "defineMapper('m', { name: 'one' })",
    );
    await expectFailure(factory.getMapper('m').renam(1), 'UNKNOWN_STATEMENT', 'm.rename');
    await expectFailure(() => factory.getMapper('n'), 'UNKNOWN_STATEMENT', '"m"');
    await expectFailure(() => factory.getMapper(defineMapper('m', { nmes: 'many' })), 'UNKNOWN_STATEMENT', 'm.names');
  });

  test('are safe to await, log and inject', async () => {
    const authors = (await db.factory(BLOG)).getMapper('m');
    expect(await Promise.resolve(authors)).toBe(authors);
    expect([JSON.stringify(authors), String(authors), authors.onModuleInit, authors[Symbol.iterator]]).toEqual([
      '{}',
      '[object Object]',
      undefined,
      undefined,
    ]);
    expect(inspect(authors)).toContain('rename');
  });
});

eachDatabase(
  'procedures',
  (db) => {
    beforeAll(async () => {
      await blogTables(db);
      await db.run(
        ...db.pick({
          mysql: [
            'create procedure sums(in a int, inout b int, out label varchar(9), out day datetime) begin set b = a + b, label = "done", day = "2024-01-02 03:04:05"; end',
            'create function twice(a int) returns int deterministic return a * 2',
            'create procedure blog(in first int) begin select id, name from author where id >= first order by id; select author_id, title from post order by id; end',
          ],
          postgresql: [
            "create procedure sums(a smallint, inout b int, out label text, out day timestamp) language plpgsql as $$ begin b = a + b; label = 'done'; day = '2024-01-02 03:04:05'; end $$",
            'create function twice(a int, out result int) language sql as $$ select a * 2 $$',
            'create procedure names(out result refcursor) language plpgsql as $$ begin open result for select name from author order by id; end $$',
          ],
        }),
      );
    });

    test.each([
      [
        'placeholders',
        '<update id="q" statementType="CALLABLE">{call sums(#{a}, #{b, mode=INOUT}, #{out.label, mode=OUT, jdbcType=VARCHAR}, #{day, mode=OUT})}</update>',
      ],
      [
        'a parameter map',
        `<parameterMap id="p" type="map"><parameter property="a"/><parameter property="b" mode="INOUT"/><parameter property="out.label" mode="OUT"/><parameter property="day" mode="OUT"/></parameterMap>
      <select id="q" parameterMap="p" statementType="CALLABLE">{ call sums(?, ?, ?, ?) }</select>`,
      ],
    ])('IN, INOUT and OUT through %s', async (_, xml) => {
      const parameter = { a: 2, b: 3 };
      await (await db.factory(xml)).update('q', parameter);
      expect(parameter).toEqual({ a: 2, b: 5, out: { label: 'done' }, day: new Date('2024-01-02T03:04:05Z') });
    });

    test("a function's result", async () => {
      const parameter = { a: 4 };
      await (
        await db.factory('<select id="q" statementType="CALLABLE">{#{result, mode=OUT} = call twice(#{a})}</select>')
      ).selectOne('q', parameter);
      expect(parameter.result).toBe(8);
    });

    if (db.name === 'postgresql') {
      test('a function with OUT values, and a refcursor', async () => {
        const factory =
          await db.factory(`<update id="twice" statementType="CALLABLE">{call twice(#{a}, #{result, mode=OUT})}</update>
        <resultMap id="r" type="T"><result column="name" property="n"/></resultMap>
        <update id="names" statementType="CALLABLE">{call names(#{found, mode=OUT, jdbcType=CURSOR, javaType=ResultSet, resultMap=r})}</update>`);
        const parameter = { a: 4 };
        await factory.update('twice', parameter);
        await factory.update('names', parameter);
        expect(parameter).toEqual({ a: 4, result: 8, found: [{ n: 'Ann' }, { n: 'Bo' }, { n: 'Cy' }] });
      });
    } else {
      test('several result sets', async () => {
        const factory =
          await db.factory(`<resultMap id="plain" type="A"/><resultMap id="title" type="string"><result column="title"/></resultMap>
        <resultMap id="r" type="A"><id column="id" property="id"/><collection property="posts" resultSet="posts" column="id" foreignColumn="author_id" resultMap="title"/></resultMap>
        <select id="joined" statementType="CALLABLE" resultSets="authors,posts" resultMap="r">{call blog(#{first})}</select>
        <select id="both" statementType="CALLABLE" resultMap="plain,title">{call blog(#{first})}</select>`);
        expect(await factory.selectMany('joined', 2)).toEqual([BO, CY]);
        expect(await factory.selectMany('both', 3)).toEqual([
          [{ id: 3, name: 'Cy' }],
          ['a1', 'b1', 'a2', 'b2', 'a3', 'b3'],
        ]);
      });
    }
  },
  SERVER_DATABASES,
);

eachDatabase(
  'procedures',
  (db) => {
    test('are refused', async () => {
      await expectFailure(
        (await db.factory('<update id="q" statementType="CALLABLE">{call p()}</update>')).update('q'),
        'UNSUPPORTED',
        'no stored procedures',
      );
    });
  },
  ['sqlite'],
);
