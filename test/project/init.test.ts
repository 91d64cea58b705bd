import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { eachDatabase } from '../support';
import { BIN, project } from '../support/cli';

eachDatabase('tybatis init --url', (db) => {
  test('the project uses that database, and only .env names it', async () => {
    const { folder, tybatis } = project({});
    const read = (path) => readFileSync(join(folder, path), 'utf8');
    expect(await tybatis('init', '--url', db.url)).toMatchObject({ code: 0 });
    mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
    symlinkSync(join(folder, 'vendor/tybatis'), join(folder, 'node_modules/tybatis'));
    symlinkSync(BIN, join(folder, 'node_modules/.bin/tybatis'));
    const env = { ...process.env, DATABASE_URL: undefined };
    for (const script of ['start', 'check']) execFileSync('npm', ['run', script], { cwd: folder, env });

    expect(await db.column('select body from tybatis_note')).toEqual(['Hello from tybatis']);
    expect(read('package.json') + read('src/main.ts')).not.toContain(db.url);
    expect(read('.gitignore')).toBe('.env\n');
    expect('pg' in JSON.parse(read('package.json')).dependencies).toBe(db.name === 'postgresql');
  });
});

test('init keeps the DATABASE_URL that .env has', async () => {
  const { tybatis } = project({ '.env': 'DATABASE_URL=sqlite:mine.db' });
  expect(await tybatis('init', '--url', 'sqlite:other.db')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('already sets DATABASE_URL'),
  });
});
