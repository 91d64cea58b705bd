// Installs the package into empty folders, from a tarball and from this repository's HEAD, and uses it as a MySQL user would.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { createDatabase, startMariadb } from '../test/support/servers';

const ROOT = resolve(__dirname, '..');
const use = (
  mappers,
) => `createSessionFactory({ url: process.env.DATABASE_URL, mappers: ${mappers} }).then(async (factory) => {
  console.log(await factory.selectOne('m.twice', 21));
  await factory.close();
});`;
const FILES = {
  'package.json': '{ "private": true }',
  'mapper/m.xml': '<mapper namespace="m"><select id="twice" resultType="int">select 2 * #{n}</select></mapper>',
  'common.cjs': `const { createSessionFactory } = require('tybatis');\n${use("'mapper'")}`,
  'module.mjs': `import { createRequire } from 'node:module';
    import { createSessionFactory, TybatisError } from 'tybatis';
    import { Mapper } from 'tybatis/decorators';
    import { Entity } from 'tybatis/entity';
    import { TybatisModule } from 'tybatis/nest';
    import { enableTracing } from 'tybatis/otel';
    import { redisStore } from 'tybatis/redis';
    if (createRequire(import.meta.url)('tybatis').TybatisError !== TybatisError) throw new Error('There are two copies.');
    ${use("'mapper'")}`,
  'bundled.js': `import { createSessionFactory, MapperManager } from 'tybatis';
    import xml from './mapper/m.xml';
    const manager = new MapperManager();
    manager.loadXml(xml, 'm.xml');
    ${use('manager')}`,
  'typed.ts': `import { createSessionFactory } from 'tybatis';\nexport * from 'tybatis/decorators';\nexport * from 'tybatis/entity';\nexport * from 'tybatis/redis';\nexport * from 'tybatis/testing';\n${use("'mapper'")}`,
  'missing.cjs': `process.env.TYBATIS_SQLITE = 'better-sqlite3';
    for (const url of ['postgres://127.0.0.1/x', 'sqlite::memory:']) require('tybatis').createSessionFactory({ url }).catch((error) => console.log(error.message));`,
};

/** With no better-sqlite3 in the folder, it runs on node:sqlite. */
function tryReadmeSample(folder) {
  const sample = join(folder, 'sample');
  mkdirSync(join(sample, 'mapper'), { recursive: true });
  writeFileSync(join(sample, 'package.json'), '{ "type": "module" }');
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  for (const [, code, name] of readme.matchAll(/```(?:ts|xml)\n((?:\/\/|<!--) (\S+)[^]*?)```/g))
    writeFileSync(join(sample, name), code);
  for (const runtime of ['node', 'bun']) {
    const output = execFileSync(join(ROOT, '.ci/runtimes/node_modules/.bin', runtime), ['main.ts'], {
      cwd: sample,
      encoding: 'utf8',
    });
    assert.match(output, /id: 1,\s+name: .Pear.,\s+price: 80/);
  }
  console.log("The README's sample runs on Node 24 and on Bun.");
}

/** The folder's tybatis writes the project, and the project is then installed and run as its message says. */
function tryInit(folder, { installedIn, url }) {
  const options = { cwd: folder, env: { ...process.env, DATABASE_URL: undefined }, encoding: 'utf8' } as const;
  mkdirSync(folder);
  execFileSync(join(installedIn, 'node_modules/.bin/tybatis'), ['init', '--url', url], options);
  execFileSync('npm', ['install', '--no-audit'], options);
  assert.match(execFileSync('npm', ['start'], options), /Hello from tybatis/);
  console.log('The project that init writes installs and runs.');
}

function tryInstall(folder, source, url) {
  const run = (command, ...args) =>
    execFileSync(command, args, {
      cwd: folder,
      env: { ...process.env, DATABASE_URL: url },
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    });
  mkdirSync(join(folder, 'mapper'), { recursive: true });
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  run('npm', 'install', source);

  assert.deepEqual(
    ['pg', 'better-sqlite3', 'ioredis', 'typescript', '@nestjs'].filter((name) =>
      existsSync(join(folder, 'node_modules', name)),
    ),
    [],
  );
  assert.deepEqual([run('node', 'common.cjs'), run('node', 'module.mjs')], ['42\n', '42\n']);
  assert.match(run('node', 'missing.cjs'), /npm install pg\n.*npm install better-sqlite3/);
  assert.match(run('npx', '--no', 'tybatis', 'run', 'm.twice', '--params', '21'), /^42$/m);
  assert.match(run('npx', '--no', 'tybatis', 'check'), /0 errors/);
  run(
    'node',
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'node16',
    '--target',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    join(ROOT, 'node_modules/@types'),
    'typed.ts',
  );

  if (!source.startsWith('git')) {
    tryReadmeSample(folder);
    tryInit(`${folder}-init`, { installedIn: folder, url });
  }

  for (const [format, outfile] of [
    ['cjs', 'bundle.cjs'],
    ['esm', 'bundle.mjs'],
  ] as const) {
    buildSync({
      absWorkingDir: folder,
      entryPoints: ['bundled.js'],
      bundle: true,
      platform: 'node',
      loader: { '.xml': 'text' },
      format,
      outfile,
    });
  }
  for (const name of ['node_modules', 'mapper']) rmSync(join(folder, name), { recursive: true });
  assert.deepEqual([run('node', 'bundle.cjs'), run('node', 'bundle.mjs')], ['42\n', '42\n']);
  console.log(`The package works from ${source.startsWith('git') ? 'a git URL' : 'its tarball'}.`);
}

/** npm refuses to install beside a peer that is out of range. The oldest one is the one that the tests run on. */
function tryOldestRedis(folder, tarball) {
  const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const oldest = devDependencies['ioredis-5'].replace('npm:', '');
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), FILES['package.json']);
  execFileSync('npm', ['install', '--save-exact', '--strict-peer-deps', oldest, tarball], { cwd: folder });
  execFileSync('node', ['-e', "require('tybatis/redis').redisStore({ url: 'redis://127.0.0.1' })"], { cwd: folder });
  console.log(`The package installs beside ${oldest}.`);
}

async function main() {
  execFileSync(join(ROOT, '.ci/install-runtimes'), { stdio: 'inherit' });
  const folder = mkdtempSync(join(tmpdir(), 'tybatis-package-'));
  const server = await startMariadb();
  try {
    const { url } = await createDatabase(server.url);
    execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: ROOT, stdio: 'inherit' });
    const tarball = join(folder, readdirSync(folder)[0]);
    for (const tool of [
      ['publint', '--strict', tarball],
      ['attw', tarball, '--exclude-entrypoints', 'mapper.xsd'],
    ])
      execFileSync('npx', ['--no', '--', ...tool], { cwd: ROOT, stdio: 'inherit' });
    tryInstall(join(folder, 'from-tarball'), tarball, url);
    tryOldestRedis(join(folder, 'beside-ioredis'), tarball);
    tryInstall(join(folder, 'from-git'), `git+${pathToFileURL(ROOT).href}`, url);
  } finally {
    await server.remove();
    rmSync(folder, { recursive: true });
  }
}

void main();
