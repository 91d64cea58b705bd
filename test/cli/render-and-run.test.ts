import { encode } from 'iconv-lite';
import { eachDatabase } from '../support';
import { project } from '../support/cli';
import { typedBlogTables, XML } from './typed-blog';

eachDatabase('render and run', (db) => {
  beforeAll(() => typedBlogTables(db));

  test('run --file reads a script however it was saved, and needs --commit', async () => {
    const script =
      "drop table if exists word;\ncreate table word (w varchar(9));\ninsert into word values ('梨\n?');\n";
    const { tybatis } = project({
      'wide.sql': encode(script.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }),
      'gbk.sql': encode(script, 'gbk'),
      'bad.sql': 'select 1;\n\nselect from nowhere at all;',
    });
    const run = (...args) => tybatis('run', '--url', db.url, '--file', ...args);
    expect(await run('wide.sql')).toMatchObject({ code: 2, stderr: expect.stringContaining('Add --commit') });
    for (const args of [['wide.sql'], ['gbk.sql', '--encoding', 'GBK']]) {
      expect(await run(...args, '--commit')).toMatchObject({ code: 0, stdout: '3 statements run.\n' });
      expect(await db.column('select w from word')).toEqual(['梨\n?']);
    }
    expect((await run('gbk.sql', '--commit')).stderr).toMatch(
      /gbk.sql:3:27: These bytes are not valid UTF-8[^]*--encoding/,
    );
    expect(await run('bad.sql', '--commit')).toMatchObject({ code: 1, stderr: expect.stringContaining('bad.sql:3:1') });
  });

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
