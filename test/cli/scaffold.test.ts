import { eachDatabase, node } from '../support';
import { project, TSCONFIG } from '../support/cli';
import { typedBlogTables } from './typed-blog';

eachDatabase('scaffold', (db) => {
  beforeAll(() => typedBlogTables(db));

  test('scaffold writes a mapper that works, and overwrites nothing unasked', async () => {
    const main = `import { createSessionFactory } from 'tybatis';
      import { PostMapper } from './mapper/post';
      createSessionFactory({ url: process.argv[2], mappers: 'mapper' }).then(async (factory) => {
        const [posts, post] = [factory.getMapper(PostMapper), { id: 0, authorId: 2, title: 'new', score: '2.5' }];
        await posts.insert(post);
        await posts.update({ ...post, title: 'changed' });
        console.log(JSON.stringify([await posts.byId(post.id), await posts.deleteById(post.id), (await posts.all()).length]));
        await factory.close();
      });`;
    const { folder, tybatis, tsc } = project({ 'tsconfig.json': TSCONFIG, 'main.ts': main });
    const scaffold = async (...args) => (await tybatis('scaffold', ...args, '--url', db.url)).code;
    expect([
      await scaffold('post'),
      await scaffold('author', 'post'),
      await scaffold('nothing'),
      await scaffold('author', 'post', '--force'),
    ]).toEqual([0, 2, 2, 0]);
    expect([await tsc(), (await tybatis('check', '--strict', '--url', db.url)).code]).toEqual(['', 0]);
    expect(JSON.parse((await node(['out/main.js', db.url], { cwd: folder })).stdout)).toEqual([
      { id: 3, authorId: 2, title: 'changed', score: '2.5' },
      1,
      2,
    ]);
  });
});
