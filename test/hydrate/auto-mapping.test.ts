import { eachDatabase, expectFailure, inProcess } from '../support';
import { blogTables } from '../support/blog';

class Post {
  id = 0;
  authorId = 0;
  draft = true;
}

eachDatabase('auto-mapping', (db) => {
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

  test('a row is not null because no column matches', async () => {
    const xml = `<resultMap id="r" type="T" autoMapping="false"><result column="gone" property="gone"/></resultMap>
      <select id="map" resultMap="r">select title from post where id = 1</select>
      <select id="class" resultType="Post">select title from post where id = 1</select>
      <select id="nulls" resultType="Post">select null as title</select>`;
    const factory = await db.factory(xml, { types: { Post } });
    expect([await factory.selectOne('class'), await factory.selectOne('map')]).toStrictEqual([new Post(), {}]);
    expect(factory.warnings).toEqual([expect.stringMatching(/\(title\).*Post/), expect.stringContaining('(title)')]);
    const strict = await db.factory(xml, { types: { Post }, settings: { strict: true } });
    await expectFailure(strict.selectOne('class'), 'INVALID_RESULT', 'test.xml:3', '(title)');
    expect(await factory.selectMany('nulls')).toEqual([null]);
  });

  test("the advice on registering an enum works for Java's own", async () => {
    const xml = `<resultMap id="r" type="T"><result column="n" property="unit" javaType="java.util.concurrent.TimeUnit"
      typeHandler="EnumOrdinalTypeHandler"/></resultMap><select id="q" resultMap="r">select 1 as n</select>`;
    await expectFailure(db.factory(xml), 'UNKNOWN_REFERENCE', "types: { 'java.util.concurrent.TimeUnit': [");
    const factory = await db.factory(xml, { types: { 'java.util.concurrent.TimeUnit': ['SHORT', 'LONG'] } });
    expect(await factory.selectOne('q')).toEqual({ unit: 'LONG' });
  });

  test('a Java map keeps its labels, as in MyBatis', async () => {
    const factory = await db.factory(
      '<select id="q" resultType="map">select author_id from post where id = 1</select>',
      { settings: { mapUnderscoreToCamelCase: true } },
    );
    expect(await factory.selectOne('q')).toEqual({ author_id: 1 });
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

  test('a changed table is read by its new columns', async () => {
    const factory = await db.factory('<select id="q" resultType="map">select * from author where id = #{id}</select>');
    await factory.selectOne('q', 1);
    await db.run('alter table author add column age int default 5');
    expect(await factory.selectOne('q', 1)).toEqual({ id: 1, name: 'Ann', kind: 'staff', age: 5 });
  });
});
