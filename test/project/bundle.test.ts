import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { eachDatabase, node } from '../support';
import { project } from '../support/cli';

const MAIN = `import { Mapper } from 'tybatis/decorators';
  import { createSessionFactory } from 'tybatis';
  const factory = await createSessionFactory({ url: process.env.DATABASE_URL, mappers: 'mapper/*.xml' });
  console.log(typeof Mapper, await factory.selectOne('m.twice', 21));
  await factory.close();`;

let folder;
beforeAll(() => {
  ({ folder } = project({
    'main.mjs': MAIN,
    'mapper/m.xml': '<mapper namespace="m"><select id="twice" resultType="int">select 2 * #{n}</select></mapper>',
  }));
  const outfile = join(folder, 'bundle.mjs');
  buildSync({ entryPoints: [join(folder, 'main.mjs')], bundle: true, platform: 'node', format: 'esm', outfile });
});

eachDatabase('an ES module bundle', (db) => {
  test('runs with no banner and no externals', async () => {
    const result = await node(['bundle.mjs'], { cwd: folder, env: { DATABASE_URL: db.url } });
    expect(result).toEqual({ code: 0, stdout: 'function 42\n', stderr: '' });
  });
});
