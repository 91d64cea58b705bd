import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_GRAMMAR } from '../../src/config/config-grammar';
import { MAPPER_GRAMMAR } from '../../src/mapper/grammar';
import { SETTING_RULES } from '../../src/mapper/settings';
import { node, ROOT } from '../support';
import { project, TSCONFIG } from '../support/cli';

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
