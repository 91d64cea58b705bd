import { inspect } from 'node:util';
import { eachDatabase } from '../support';
import { blogTables } from '../support/blog';
import { BATCH, selects } from '../support/nested-selects';

eachDatabase('lazy loading', (db) => {
  beforeEach(() => blogTables(db));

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

  test('a lazy batch loads for all parents at the first await', async () => {
    const factory = await db.factory(selects(`${BATCH} fetchType="lazy"`));
    const [ann, bo] = await factory.selectMany('authors');
    expect([await bo.posts, await ann.posts, factory.queries()]).toEqual([['b1', 'b2', 'b3'], ['a1', 'a2', 'a3'], 2]);
  });
});
