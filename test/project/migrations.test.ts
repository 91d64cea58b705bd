import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eachDatabase, node, ROOT } from '../support';
import { project } from '../support/cli';

eachDatabase('the migrations example', (db) => {
  test('migrates once, and check finds the mapper that a later migration breaks', async () => {
    const { folder, tybatis } = project({});
    cpSync(join(ROOT, 'examples/migrations'), folder, { recursive: true });
    const env = { DATABASE_URL: db.url, TSX_TSCONFIG_PATH: '' };
    const migrate = () => node(['--import', 'tsx', 'migrate.ts'], { cwd: folder, env });
    const check = () => tybatis('check', 'mapper', '--strict', '--url', db.url);

    expect(await migrate()).toMatchObject({
      code: 0,
      stdout: 'Applied 001-create-book.sql\nApplied 002-add-pages.sql\n',
    });
    expect(await check()).toMatchObject({ code: 0 });
    const generate = (...flags) => tybatis('generate', 'mapper', '--out', 'types.ts', '--url', db.url, ...flags);
    expect([(await generate()).code, (await generate('--check')).code]).toEqual([0, 0]);
    expect(readFileSync(join(folder, 'types.ts'), 'utf8')).toMatch(/title: string;\s+pages: number \| null/);

    writeFileSync(join(folder, 'migrations/003-drop-pages.sql'), 'alter table tybatis_book drop column pages;');
    writeFileSync(join(folder, 'migrations/004-broken.sql'), 'create table half (id int);\ncreate tabel x;');
    expect(await migrate()).toMatchObject({
      code: 1,
      stdout: 'Applied 003-drop-pages.sql\n',
      stderr: expect.stringContaining('004-broken.sql:2'),
    });
    expect(await db.column('select count(*) from tybatis_migration')).toEqual([3]);
    if (db.name !== 'mysql') await expect(db.rows('select * from half')).rejects.toThrow('half');
    const { code, stdout, stderr } = await check();
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('pages')]);
  });
});
