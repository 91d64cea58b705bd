import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { SETTING_RULES } from '../src/mapper/settings';
import { CONFIG_GRAMMAR } from '../src/config/config-grammar';
import { MAPPER_GRAMMAR } from '../src/mapper/grammar';
import { node, ROOT } from './support';
import { BIN, project, TSCONFIG } from './support/cli';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

test.each(['README.md', 'docs/getting-started.md'])(
  'the samples of %s compile, run, and print what it says',
  async (page) => {
    // Each sample starts with a comment that names its file.
    const samples = [...read(page).matchAll(/```(?:ts|xml|sql)\n([^]*?)```/g)].map(([, code]) => [
      /^(?:\/\/|<!--|--) (\S+)/.exec(code)[1],
      code,
    ]);
    const { folder, tsc, tybatis } = project({ 'tsconfig.json': TSCONFIG, ...Object.fromEntries(samples) });
    for (const [, command] of read(page).matchAll(/^npx tybatis ((?:check|generate) .*)$/gm))
      expect(await tybatis(...command.split(' '))).toMatchObject({ code: 0 });
    expect(await tsc()).toBe('');
    const programs = samples.filter(([name]) => name.endsWith('.ts'));
    expect(programs).not.toEqual([]);
    for (const [name, code] of programs) {
      const { stdout, stderr } = await node([join('out', name.replace(/ts$/, 'js'))], { cwd: folder });
      const promised = [...code.matchAll(/\/\/ → (.*)/g)].map(([, output]) => output).join('');
      expect([stdout.replace(/\s/g, ''), stderr]).toEqual([promised.replace(/\s/g, ''), '']);
    }
  },
);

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

test('the manual names every element, attribute, setting and error code', () => {
  const unnamed = (page, names) => names.filter((name) => !new RegExp(`[\`<]${name}\\b`).test(read(page)));
  const ofGrammar = (grammar) =>
    Object.entries(grammar).flatMap(([name, { attributes }]) => [name, ...Object.keys(attributes)]);
  expect(unnamed('docs/mybatis.md', [...ofGrammar(MAPPER_GRAMMAR), ...ofGrammar(CONFIG_GRAMMAR)])).toEqual([]);
  expect(unnamed('docs/mybatis.md', unnamed('docs/configuration.md', Object.keys(SETTING_RULES)))).toEqual([]);
  expect(
    unnamed(
      'docs/errors.md',
      [...read('src/support/errors.ts').matchAll(/\| '([A-Z_]+)'/g)].map(([, code]) => code),
    ),
  ).toEqual([]);
  expect(
    readdirSync(join(ROOT, 'docs')).filter(
      (name) => name.endsWith('.md') && !read('README.md').includes(`docs/${name}`),
    ),
  ).toEqual([]);
});
