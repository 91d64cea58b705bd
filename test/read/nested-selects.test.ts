import { eachDatabase, expectFailure } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { BATCH, selects } from '../support/nested-selects';

eachDatabase('nested selects', (db) => {
  beforeEach(() => blogTables(db));

  test('nested selects end at a cycle', async () => {
    const factory = await db.factory(selects('select="posts"'));
    const author = await factory.selectOne('author', 1);
    expect(author.posts.map((post) => post.author === author)).toEqual([true, true, true]);
    expect(factory.queries()).toBe(2);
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
});
