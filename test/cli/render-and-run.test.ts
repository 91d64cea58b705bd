import { eachDatabase } from '../support';
import { project } from '../support/cli';
import { typedBlogTables, XML } from './typed-blog';

eachDatabase('render and run', (db) => {
  beforeAll(() => typedBlogTables(db));

  test('render prints, and run rolls back unless it is told to commit', async () => {
    const { tybatis } = project({ 'mapper/blog.xml': XML });
    const run = async (...args) => (await tybatis('run', ...args, '--url', db.url)).stdout;
    expect((await tybatis('render', 'blog.byId', '--params', '9007199254740993')).stdout).toBe(
      'select * from author where id = ?\n-- values: [9007199254740993]\n',
    );
    expect(await run('rename', '--params', '{"id": 2, "name": "lost"}')).toBe('1 row written.\n');
    expect(await run('byName', 'mapper')).toBe('name\n----\nAnn\nBo\n(2 rows)\n');
    await run('rename', '--params', '{"id": 2, "name": "kept"}', '--commit');
    expect(JSON.parse(await run('nested', '--format', 'json'))).toEqual(
      expect.arrayContaining([{ id: 2, name: 'kept', posts: [] }]),
    );
    expect([(await tybatis('render', 'nope')).code, (await tybatis('render', 'byId', '--params', '{')).code]).toEqual([
      2, 2,
    ]);
  });
});
