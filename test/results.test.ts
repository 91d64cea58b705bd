import { inspect } from 'node:util';
import fc from 'fast-check';
import { eachDatabase, expectFailure, inProcess } from './support';
import { BLOG, blogTables } from './support/blog';

class Post {
  id = 0;
  authorId = 0;
  draft = true;
}
class Pair {
  extra = '';
  constructor(
    readonly id,
    readonly name = ')',
  ) {
    if (id === undefined) throw new Error('needs its arguments');
  }
}
class Named {
  constructor({ id, name }) {
    this.text = `${id} ${name}`;
  }
}

const selects = (postsAttributes, authorAttributes = '') => `
  <resultMap id="author" type="A"><id column="id" property="id"/><collection property="posts" column="id" ${postsAttributes}/></resultMap>
  <resultMap id="post" type="P" autoMapping="false"><id column="id" property="id"/><association property="author" column="author_id" select="author" ${authorAttributes}/></resultMap>
  <select id="authors" resultMap="author">select id from author order by id</select>
  <select id="author" resultMap="author">select id from author where id = #{id}</select>
  <select id="posts" resultMap="post">select id, author_id from post where author_id = #{id} order by id</select>
  <select id="titles" resultType="string">select title, author_id from post where author_id in (#{ids}) order by id</select>
  <select id="everything" resultType="string">select title, author_id from post</select>`;
const BATCH = 'select="titles" batch="true" foreignColumn="author_id"';

eachDatabase('results', (db) => {
  beforeEach(() => blogTables(db));

  test('a registered class gets only its own properties', async () => {
    const xml = '<select id="q" resultType="com.acme.POST">select id, author_id, title from post where id = 1</select>';
    const post = await (
      await db.factory(xml, { types: { Post }, settings: { mapUnderscoreToCamelCase: true } })
    ).selectOne('q');
    expect(post).toStrictEqual(Object.assign(new Post(), { id: 1, authorId: 1 }));

    const warning = await db.factory(xml, {
      types: { Post },
      settings: { autoMappingUnknownColumnBehavior: 'WARNING' },
    });
    await warning.selectOne('q');
    expect(warning.warnings).toEqual([expect.stringContaining('"author_id"'), expect.stringContaining('"title"')]);
    const failing = await db.factory(xml, {
      types: { Post },
      settings: { autoMappingUnknownColumnBehavior: 'FAILING' },
    });
    await expectFailure(failing.selectOne('q'), 'INVALID_RESULT', '"author_id"');
  });

  test('a Java map keeps its labels, as in MyBatis', async () => {
    const factory = await db.factory(
      '<select id="q" resultType="map">select author_id from post where id = 1</select>',
      { settings: { mapUnderscoreToCamelCase: true } },
    );
    expect(await factory.selectOne('q')).toEqual({ author_id: 1 });
  });

  test.each([
    [
      'by position',
      'Pair',
      '<idArg column="id"/><arg column="name"/>',
      Object.assign(new Pair(1, 'Ann'), { extra: 'staff' }),
    ],
    [
      'by name',
      'Pair',
      '<arg column="name" name="name"/><idArg column="id" name="id"/>',
      Object.assign(new Pair(1, 'Ann'), { extra: 'staff' }),
    ],
    [
      'as one object',
      'Named',
      '<arg column="name" name="name"/><idArg column="id" name="id"/>',
      new Named({ id: 1, name: 'Ann' }),
    ],
    [
      'from a select',
      'Pair',
      '<idArg column="id"/><arg column="id" select="titles" javaType="list"/>',
      Object.assign(new Pair(1, ['a1', 'a2', 'a3']), { extra: 'staff', name: 'Ann' }),
    ],
    ['from a result map', 'Pair', '<idArg column="id"/><arg resultMap="inner"/>', new Pair(1, { called: 'Ann' })],
    [
      'of a plain object',
      'com.acme.Record',
      '<idArg column="id"/><arg column="name" javaType="string"/>',
      { id: 1, name: 'Ann', extra: 'staff' },
    ],
  ])('constructor arguments %s', async (_, type, args, expected) => {
    const factory = await db.factory(
      `<resultMap id="r" type="${type}"><constructor>${args}</constructor></resultMap>
      <resultMap id="inner" type="T"><result column="name" property="called"/></resultMap>
      <select id="titles" resultType="string">select title from post where author_id = #{id} order by id</select>
      <select id="q" resultMap="r">select id, name, kind as extra from author where id = 1</select>`,
      { types: { Pair, Named } },
    );
    expect(await factory.selectOne('q')).toStrictEqual(expected);
  });

  test('children point back at their parent, under a discriminator too', async () => {
    const factory = await db.factory(`
      <resultMap id="author" type="A"><id column="id" property="id"/><collection property="posts" resultMap="post"/>
        <discriminator column="kind" javaType="string"><case value="staff"><result column="name" property="name"/></case></discriminator></resultMap>
      <resultMap id="post" type="P"><id column="pid" property="id"/><association property="author" resultMap="author"/></resultMap>
      <select id="q" resultMap="author">select a.*, p.id as pid from author a left join post p on p.author_id = a.id order by p.title desc</select>`);
    const authors = (await factory.selectMany('q')).sort((a, b) => a.id - b.id);
    expect(authors.map(({ name, posts }) => [name, posts.map(({ id }) => id)])).toEqual([
      ['Ann', [5, 3, 1]],
      [undefined, [6, 4, 2]],
      [undefined, []],
    ]);
    expect(authors.every((author) => author.posts.every((post) => post.author === author))).toBe(true);
  });

  test('what is missing is null, and callSettersOnNulls can keep a default', async () => {
    const xml = `<resultMap id="r" type="T"><id column="id" property="id"/><result column="kind" property="a.kind"/><association property="b"><id column="kind" property="kind"/></association></resultMap>
      <select id="q" resultMap="r">select * from author where id = 3</select><select id="post" resultType="Post">select 1 as id, null as draft</select>`;
    expect(await (await db.factory(xml)).selectOne('q')).toStrictEqual({ id: 3, a: null, b: null });
    expect(
      await (await db.factory(xml, { types: { Post }, settings: { callSettersOnNulls: false } })).selectOne('post'),
    ).toMatchObject({ draft: true });
  });

  test('of two columns with one label the first wins, with one warning', async () => {
    const factory = await db.factory(
      '<select id="q" resultType="map">select a.*, p.* from author a join post p on p.author_id = a.id where p.id = 4</select>',
    );
    expect([(await factory.selectOne('q')).id, (await factory.selectOne('q')).id]).toEqual([2, 2]);
    expect(factory.warnings).toEqual([expect.stringMatching(/m\.q.*"id"/)]);
  });

  test.each([[[]], [['--disallow-code-generation-from-strings']]])('hostile labels stay names %j', async (flags) => {
    const labels = ['"});process.exit(7);//', "a'b\\", '${x}`', 'line\nbreak\u2028', 'constructor', 'count(t.id)'];
    const quote = (label) =>
      db.pick({ mysql: `\`${label.replaceAll('`', '``')}\``, other: `"${label.replaceAll('"', '""')}"` });
    const selectOf = (names) => JSON.stringify(`select ${names.map((label, at) => `${at} as ${quote(label)}`)}`);
    const body = `const rows = [];
      for (const sql of [${[labels, ['__proto__'], ['__proto__.polluted', 'constructor.prototype.polluted']].map(selectOf)}]) rows.push(Object.keys(await factory.selectOne('q', sql)));
      return [rows, ({}).polluted ?? 'clean'];`;
    const { result } = await inProcess({ url: db.url }, '<select id="q" resultType="map">${sql}</select>', body, {
      flags,
    });
    expect(result).toEqual([[labels, ['__proto__'], ['__proto__', 'constructor']], 'clean']);
  });

  test('many joined rows nest as few do, in any order and with any gaps', async () => {
    const odd = '"]);throw 7;//';
    const factory = await db.factory(`
      <resultMap id="r" type="T"><id column="a" property="id"/>
        <association property='${odd}'><id column="b" property="id"/></association>
        <collection property="list" ofType="T"><id column="c" property="id"/>
          <collection property="pairs" ofType="T"><id column="b" property="b"/><id column="d" property="d"/></collection></collection></resultMap>
      <select id="q" resultMap="r">select * from (<foreach collection="list" item="row" index="n" separator=" union all ">
        select \${n} as n, \${row[0]} as a, nullif(\${row[1]}, 0) as b, nullif('\${row[2]}', '0') as c, nullif(\${row[3]}, 0) as d</foreach>) t order by n</select>`);
    const nest = (rows) => {
      const roots = new Map();
      for (const [a, b, c, d] of rows) {
        const root = roots.get(a) ?? roots.set(a, { seen: [], id: a, [odd]: null, list: [] }).get(a);
        if (b && !root.seen.includes(b)) root[odd] = { id: root.seen[root.seen.push(b) - 1] };
        let item = c ? root.list.find(({ id }) => id === String(c)) : undefined;
        if (!item && (b || c || d)) root.list.push((item = { id: c ? String(c) : null, pairs: [] }));
        const pair = { b: b || null, d: d || null };
        if ((b || d) && !item.pairs.some((other) => other.b === pair.b && other.d === pair.d)) item.pairs.push(pair);
      }
      return [...roots.values()].map(({ id, list, [odd]: one }) => ({ id, [odd]: one, list }));
    };
    const row = fc.tuple(fc.nat(9), fc.nat(3), fc.nat(4), fc.nat(3));
    await fc.assert(
      fc.asyncProperty(fc.array(row, { minLength: 60, maxLength: 90 }), async (rows) => {
        for (const some of [rows, rows.slice(0, 20)]) expect(await factory.selectMany('q', some)).toEqual(nest(some));
      }),
      { seed: 1, numRuns: 15 },
    );
    expect(factory.warnings).toEqual([expect.stringContaining('several different rows')]);
  });

  test('a changed table is read by its new columns', async () => {
    const factory = await db.factory('<select id="q" resultType="map">select * from author where id = #{id}</select>');
    await factory.selectOne('q', 1);
    await db.run('alter table author add column age int default 5');
    expect(await factory.selectOne('q', 1)).toEqual({ id: 1, name: 'Ann', kind: 'staff', age: 5 });
  });

  test('nested selects end at a cycle', async () => {
    const factory = await db.factory(selects('select="posts"'));
    const author = await factory.selectOne('author', 1);
    expect(author.posts.map((post) => post.author === author)).toEqual([true, true, true]);
    expect(factory.queries()).toBe(2);
  });

  test('a lazy property queries on its first await, also after its session closed', async () => {
    const factory = await db.factory(selects('select="posts" fetchType="lazy"', 'fetchType="lazy"'));
    const session = factory.openSession();
    const author = await session.selectOne('author', 1);
    await session.close();
    expect([JSON.stringify(author), inspect(author), factory.queries()]).toEqual([
      '{"id":1}',
      '{ id: 1, posts: [not loaded] }',
      1,
    ]);
    expect(author.posts).toBeInstanceOf(Promise);
    const posts = await author.posts;
    expect([await author.posts, factory.queries()]).toEqual([posts, 2]);
    expect([(await posts[0].author).id, factory.poolStats().inUse]).toEqual([1, 0]);
  });

  test('lazyLoadingEnabled yields to fetchType, and a lazy load joins the transaction around it', async () => {
    const factory = await db.factory(
      `${selects('select="posts"', 'fetchType="eager"')}<delete id="clear">delete from post</delete>`,
      { settings: { lazyLoadingEnabled: true } },
    );
    expect((await factory.selectMany('posts', 1))[0].author.id).toBe(1);
    const author = await factory.selectOne('author', 1);
    expect(await factory.transaction(async () => (await factory.delete('clear')) && author.posts)).toEqual([]);
  });

  test('batch="true" costs one query for each thousand parents', async () => {
    const factory = await db.factory(BLOG + selects(BATCH));
    await factory.batch(
      'add',
      Array.from({ length: 997 }, (_, at) => ({ name: `n${at}` })),
    );
    const before = factory.queries();
    const authors = await factory.selectMany('authors');
    expect([authors.length, factory.queries() - before]).toEqual([1000, 2]);
    expect(authors.slice(0, 3).map(({ posts }) => posts)).toEqual([['a1', 'a2', 'a3'], ['b1', 'b2', 'b3'], []]);
    await factory.insert('add', { name: 'one more' });
    expect([(await factory.selectMany('authors')).length, factory.queries() - before]).toEqual([1001, 6]);
  });

  test('a lazy batch loads for all parents at the first await', async () => {
    const factory = await db.factory(selects(`${BATCH} fetchType="lazy"`));
    const [ann, bo] = await factory.selectMany('authors');
    expect([await bo.posts, await ann.posts, factory.queries()]).toEqual([['b1', 'b2', 'b3'], ['a1', 'a2', 'a3'], 2]);
  });

  test('a batch that nests itself, by two columns', async () => {
    await db.tables(
      { node: 'id int, tree int, parent int' },
      'insert into node values (1, 1, null), (2, 1, 1), (3, 1, 2), (2, 2, 1)',
    );
    const factory = await db.factory(`
      <resultMap id="r" type="N" autoMapping="false"><id column="id" property="id"/><collection property="kids" column="{t=tree, p=id}" select="kids" batch="true" foreignColumn="tree, parent"/></resultMap>
      <select id="kids" resultMap="r">select * from node where <foreach collection="list" item="k" separator="or">(tree = #{k.t} and parent = #{k.p})</foreach></select>
      <select id="q" resultMap="r">select * from node where parent is null</select>`);
    expect(await factory.selectOne('q')).toEqual({ id: 1, kids: [{ id: 2, kids: [{ id: 3, kids: [] }] }] });
  });

  test('a batch never drops a row that it cannot place', async () => {
    await expectFailure(
      (await db.factory(selects(BATCH.replace('titles', 'everything')))).selectOne('author', 1),
      'INVALID_RESULT',
      "no parent's key",
    );
    await expectFailure(db.factory(selects('select="titles" batch="true"')), 'INVALID_MAPPER', 'foreignColumn');
  });

  test('a mistake in any map shows at start-up', async () => {
    await expectFailure(
      db.factory('<resultMap id="a" type="T" extends="b"/><resultMap id="b" type="T" extends="a"/>'),
      'INVALID_MAPPER',
      'extends itself',
    );
    await expectFailure(db.factory(selects('select="post"')), 'UNKNOWN_REFERENCE', 'Did you mean "posts"');
  });

  test('maxRows refuses a larger result', async () => {
    const factory = await db.factory(BLOG, { settings: { maxRows: 3 } });
    expect(await factory.selectMany('names')).toHaveLength(3);
    await expectFailure(factory.selectMany('joined'), 'LIMIT_EXCEEDED', 'selectCursor');
  });
});
