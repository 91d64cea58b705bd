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

  test('the mapper writes back what it has read, of every type', async () => {
    const own = db.pick({
      mysql: { columns: 'flag bit(1), bits bit(8), ratio float, sort enum("a", "b")', values: "1, 5, 1.1, 'b'" },
      postgresql: {
        columns: 'flag boolean, tags text[], docs jsonb[], wait interval',
        values: `true, '{a,NULL}', '{"1"}', '2 days'`,
      },
      sqlite: { columns: 'flag boolean, ratio real', values: '1, 1.1' },
    });
    const bytes = db.pick({ postgresql: "'x'", other: "x'78'" });
    await db.tables(
      {
        thing: `id int primary key, doc json, word json, seen DATETIME, born date, big bigint, data BYTES, ${own.columns}`,
      },
      `insert into thing values (1, '{"a": [1]}', '"12"', '2024-01-01 10:00:00', '2024-01-01', 9007199254740993, ${bytes}, ${own.values})`,
    );
    const main = `import { createSessionFactory } from 'tybatis';
      import { ThingMapper } from './mapper/thing';
      createSessionFactory({ url: process.argv[2], mappers: 'mapper' }).then(async (factory) => {
        const things = factory.getMapper(ThingMapper);
        const [thing] = await things.all();
        await things.update(thing);
        await things.insert({ ...thing, id: 2 });
        await factory.close();
      });`;
    const { folder, tybatis, tsc } = project({ 'tsconfig.json': TSCONFIG, 'main.ts': main });
    const [before] = await db.rows('select * from thing');
    await tybatis('scaffold', 'thing', '--url', db.url);
    expect(await tsc()).toBe('');
    const { code, stderr } = await node(['out/main.js', db.url], { cwd: folder });
    // A read cannot know that this string goes back in with typeHandler=json, and so warns of it.
    expect([code, stderr.match(/the column "\w+"/g)]).toEqual([0, ['the column "word"']]);
    expect(await db.rows('select * from thing order by id')).toEqual([before, { ...before, id: 2 }]);
  });
});
