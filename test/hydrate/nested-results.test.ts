import fc from 'fast-check';
import { eachDatabase } from '../support';
import { blogTables } from '../support/blog';

eachDatabase('nested results', (db) => {
  beforeEach(() => blogTables(db));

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

  test('joins and later result sets add to the list that a class starts with, and a select replaces it', async () => {
    const first = ['first'];
    class Shelf {
      #hidden = ['first'];
      joined = first;
      later = first;
      selected = first;
      associated = [];
      get hidden() {
        return this.#hidden;
      }
    }
    const xml = `<resultMap id="title" type="string"><result column="title"/></resultMap>
      <resultMap id="r" type="Shelf"><id column="id" property="id"/>
        <collection property="joined" resultMap="title"/><collection property="hidden" resultMap="title"/>
        <collection property="later" resultMap="title" resultSet="rest"/>
        <collection property="selected" column="id" select="titles"/><association property="associated" column="id" select="titles"/></resultMap>
      <select id="titles" resultType="string">select title from post where author_id = #{id} order by id</select>
      <select id="q" resultMap="r" resultSets="shelves,rest">select author_id as id, title from post order by post.id;
        select title from post where id &lt; 3 order by id</select>`;
    for (const callSettersOnNulls of [true, false]) {
      const factory = await db.factory(xml, { types: { Shelf }, settings: { callSettersOnNulls } });
      const [, shelf] = await factory.selectMany('q');
      const own = ['b1', 'b2', 'b3'];
      const later = ['first', 'a1', 'b1'];
      expect({ ...shelf }).toEqual({ id: 2, joined: ['first', ...own], later, selected: own, associated: own });
      expect([shelf.hidden, first]).toEqual([['first', ...own], ['first']]);
    }
  });

  test('notNullColumn takes its columns in braces too', async () => {
    const factory = await db.factory(`
      <resultMap id="r" type="T"><id column="id" property="id"/>
        <association property="role" notNullColumn="{kind, none}"><result column="name" property="of"/></association></resultMap>
      <select id="q" resultMap="r">select id, name, kind, null as none from author where id > 1 order by id</select>`);
    expect((await factory.selectMany('q')).map(({ role }) => role)).toEqual([{ of: 'Bo' }, null]);
  });

  test('discriminators in a circle end at the first map that is chosen twice', async () => {
    const choose = (id) => `<discriminator column="kind"><case value="staff" resultMap="${id}"/></discriminator>`;
    const factory = await db.factory(`
      <resultMap id="a" type="T" autoMapping="false"><id column="id" property="a"/>${choose('b')}</resultMap>
      <resultMap id="b" type="T" autoMapping="false"><id column="id" property="b"/>${choose('a')}</resultMap>
      <select id="q" resultMap="a">select * from author where id = 1</select>`);
    expect(await factory.selectOne('q')).toEqual({ b: 1 });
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
});
