import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support';
import { BIN, project } from '../support/cli';

test('tybatis init starts a project that runs, checks and compiles', async () => {
  const { folder, tybatis, tsc } = project({ 'package.json': '{ "name": "mine", "scripts": { "check": "mine" } }' });
  expect([(await tybatis('init')).code, (await tybatis('init')).code]).toEqual([0, 2]);
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/tybatis'));
  symlinkSync(BIN, join(folder, 'node_modules/.bin/tybatis'));
  expect(
    execFileSync('npm', ['start'], { cwd: folder, encoding: 'utf8', env: { ...process.env, DATABASE_URL: '' } }),
  ).toContain("body: 'Hello from tybatis'");
  expect([await tsc(), JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))]).toMatchObject([
    '',
    { name: 'mine', scripts: { check: 'mine' } },
  ]);
});

test('a project that init makes in a folder installs tybatis from the same source', async () => {
  const { folder, tybatis } = project({ 'package.json': '{ "dependencies": { "tybatis": "file:vendor/t.tgz" } }' });
  await tybatis('init', 'app');
  const { dependencies } = JSON.parse(readFileSync(join(folder, 'app/package.json'), 'utf8'));
  expect(dependencies.tybatis).toBe('file:../vendor/t.tgz');
});

test('init writes nothing when it cannot read the current package.json', async () => {
  const { folder, tybatis } = project({ 'package.json': '{ broken' });
  expect([(await tybatis('init', 'app')).code, readdirSync(folder)]).toEqual([2, ['package.json']]);
});
