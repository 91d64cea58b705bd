import { eachDatabase, expectFailure } from '../support';
import { blogTables } from '../support/blog';

const POSTS = '<collection property="posts" ofType="P"><id column="pid" property="id"/></collection>';
const ID = '<id column="id" property="id"/>';
const AUTHOR = '<association property="author"><id column="name" property="name"/></association>';
const STRICT = { settings: { strict: true } };

class Post {
  title = '';
}

const mapperOf = (mappings, from = '') => `<resultMap id="r" type="T">${mappings}</resultMap>
  <select id="q" resultMap="r">select a.id, a.name, a.kind, p.id as pid, p.title as post_title, p.title
    from author a left join post p on p.author_id = a.id ${from}</select>`;

eachDatabase('traps of result maps', (db) => {
  beforeEach(() => blogTables(db));

  test.each([
    ['a collection', mapperOf(`<result column="kind" property="kind"/>${POSTS}`), 'no <id>'],
    [
      'many rows',
      mapperOf(`<result column="kind" property="kind"/>${POSTS}`, 'cross join post x cross join post y'),
      'no <id>',
    ],
    ['an association', mapperOf(`<result column="kind" property="kind"/>${AUTHOR}`), 'no <id>'],
    [
      'automatic mapping',
      mapperOf(`${ID}<collection property="posts" ofType="P" autoMapping="true"/>`),
      'parent\'s "id"',
    ],
  ])('%s warns once, and fails under strict', async (_, xml, reason) => {
    const factory = await db.factory(xml);
    expect(await factory.selectMany('q')).toEqual(await factory.selectMany('q'));
    expect(factory.warnings).toEqual([expect.stringContaining(reason)]);
    const strict = await db.factory(xml, STRICT);
    await expectFailure(strict.selectMany('q'), 'INVALID_RESULT', reason, 'test.xml:1');
    await expectFailure(strict.selectMany('q'), 'INVALID_RESULT', reason);
  });

  test.each([
    ['an <id>', mapperOf(ID + POSTS)],
    ['an id that is a <result>', mapperOf(`<result column="id" property="authorId"/>${POSTS}`)],
    ['rows that are not merged', mapperOf(`<result column="pid" property="n"/>${AUTHOR}`)],
    ['a prefix', mapperOf(`${ID}<collection property="posts" ofType="P" autoMapping="true" columnPrefix="post_"/>`)],
    ['a class', mapperOf(`${ID}<collection property="posts" ofType="Post" autoMapping="true"/>`)],
    ['a Java map', mapperOf(`${ID}<collection property="posts" ofType="map" autoMapping="true"/>`)],
  ])('there is no alarm for %s', async (_, xml) => {
    const factory = await db.factory(xml, { ...STRICT, types: { Post } });
    await factory.selectMany('q');
    expect(factory.warnings).toEqual([]);
  });
});
