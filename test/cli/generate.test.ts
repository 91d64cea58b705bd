import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from '../analysis/typed';
import { eachDatabase, eventually, mapper, ROOT } from '../support';
import { BIN, project, TSCONFIG } from '../support/cli';
import { typedBlogTables, XML } from './typed-blog';

const USES = `
import type { SessionFactory } from 'tybatis';
import * as g from './generated';
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const same = <A, B>(_: Same<A, B>) => {};
same<Omit<g.BlogByIdRow, 'kind'>, { id: number; name: string; born: string | null; seen: Date; visits: number | bigint; photo: Buffer | null }>(true);
same<g.BlogSearchRow, { name: string; title: string | null; boss: string | null; latest: string | null }>(true);
same<g.BlogSearchParams, { name?: string | null; ids?: readonly number[] | null; sort: '1' | 1 | '2' | 2; limit: number }>(true);
same<g.BlogNestedRow['posts'][number], { id: number; title: string; score: number | null; author: g.BlogNestedRow }>(true);
same<g.BlogKindsRow['first'], Promise<g.BlogByIdRow | null>>(true);
same<g.BlogCountRow, number>(true);
export async function uses(factory: SessionFactory) {
  const blog = factory.getMapper(g.BlogMapper);
  const name: string | undefined = (await factory.selectOne('blog.byId', 1))?.name;
  const title: string = (await blog.paged({ ids: new Set([1]) }, { page: 1, size: 1 })).items[0];
  await factory.insert('blog.add', [{ authorId: 1, title: 'x', score: null }]);
  await blog.rename(1, (await blog.byName()).get('Ann')!.name);
  await factory.selectOne<{ other: string }>('loaded.elsewhere');
  // @ts-expect-error
  await factory.selectOne('blog.byid', 1);
  // @ts-expect-error
  await factory.selectOne('blog.byId', '1');
  // @ts-expect-error
  await factory.selectMany('blog.search', { sort: 3, limit: 1 });
  // @ts-expect-error
  await factory.insert('blog.add', [{ authorId: 1, score: null }]);
  // @ts-expect-error
  await factory.update('blog.byId', 1);
  return [name, title];
}`;

eachDatabase('generate', (db) => {
  beforeAll(() => typedBlogTables(db));

  test('writes types that compile, refuse wrong calls, and fit the real results', async () => {
    const { folder, tybatis, tsc } = project({ 'mapper/blog.xml': XML, 'tsconfig.json': TSCONFIG, 'uses.ts': USES });
    const generate = (...more) => tybatis('generate', '--url', db.url, '--out', 'generated.ts', ...more);
    expect([(await generate('--check')).code, await generate(), (await generate('--check')).code]).toEqual([
      1,
      { code: 0, stdout: 'Wrote generated.ts.\n', stderr: '' },
      0,
    ]);

    const factory = await db.factory(XML);
    const calls = [
      ['byId', 1],
      ['byId', 2],
      ['search', { sort: 1, limit: 9 }],
      ['nested'],
      ['kinds'],
      ['count'],
      ['none'],
      ['paged', { ids: [1] }],
    ];
    const lines = await Promise.all(
      calls.map(
        async ([id, parameter], at) =>
          `const r${at}: Statements['blog.${id}']['result'][] = ${literal(await factory.selectMany(id, parameter))};`,
      ),
    );
    const enums =
      db.name === 'sqlite'
        ? ''
        : "\n// @ts-expect-error\nconst kind: Statements['blog.byId']['result']['kind'] = 'other';";
    writeFileSync(
      join(folder, 'results.ts'),
      `import type { Statements } from 'tybatis';\n${lines.join('\n')}${enums}`,
    );
    expect(await tsc('--noEmit')).toBe('');
  });
});

const SCHEMA = 'create table fruit (id integer primary key, name text not null);';
const FROM_SCHEMA = ['generate', '--schema', 'schema.sql', '--out', 'generated.ts'];

const COMPILERS = { 6: 'node_modules/typescript', 7: 'test/cli/typescript-7/node_modules/typescript' };

test.each([6, 7])('--project declares hand-written interfaces, with TypeScript %s', async (version) => {
  const { folder, tybatis, tsc } = project({
    'schema.sql': SCHEMA,
    'tsconfig.json': TSCONFIG,
    'mapper/m.xml': mapper(
      '<select id="byId">select * from fruit where id = #{id}</select><select id="some">select * from fruit where id in (#{ids})</select><select id="all">select * from fruit</select><update id="rename">update fruit set name = #{name} where id = #{id}</update>',
      'com.acme.FruitMapper',
    ),
    'src/fruits.ts': `export interface FruitMapper { byId(key: number): Promise<{ id: number } | null>; some(ids: number[]): Promise<object[]>;
      /** @mapKey id */ all(): Promise<Map<number, { id: number }>>; rename(id: number, name: string): Promise<void>; }`,
  });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(join(ROOT, COMPILERS[version]), join(folder, 'node_modules/typescript'));
  expect(await tybatis(...FROM_SCHEMA, '--project', '.')).toMatchObject({ code: 0 });
  expect(readFileSync(join(folder, 'generated.ts'), 'utf8')).toContain(
    "defineMapper<FruitMapperInterface>('com.acme.FruitMapper', {\n  byId: 'one',\n  some: { returns: 'many', params: ['ids'] },\n  all: { returns: 'map', key: 'id' },\n  rename: { params: ['id', 'name'] },\n});",
  );
  expect([
    await tsc('--noEmit'),
    (await tybatis(...FROM_SCHEMA, '--project', '.', '--check')).code,
    (await tybatis('check', '--project', '.')).code,
  ]).toEqual(['', 0, 0]);
});

test('hostile names stay text in generated code', async () => {
  const label = `a'\\"; throw 1; /* \n\u2028`;
  const { tybatis, tsc } = project({
    'schema.sql': SCHEMA,
    'tsconfig.json': TSCONFIG,
    'mapper/m.xml': mapper(
      `<select id="x'y" resultType="map">select name as \`${label}\` from fruit where id = #{a-b}</select><update id="new" params="class">delete from fruit where id = #{class}</update>`,
      "1'*/",
    ),
  });
  expect([(await tybatis(...FROM_SCHEMA)).code, await tsc('--noEmit')]).toEqual([0, '']);
});

test("generate leaves a user's file, and its own when the mappers are wrong", async () => {
  const { folder, tybatis } = project({
    'schema.sql': SCHEMA,
    'mine.ts': 'mine',
    'mapper/m.xml': mapper('<select id="q">select nmae from fruit</select>'),
  });
  expect(await tybatis(...FROM_SCHEMA)).toMatchObject({ code: 1, stderr: expect.stringContaining('nmae') });
  expect([
    (await tybatis(...FROM_SCHEMA.slice(0, -1), 'mine.ts')).code,
    readFileSync(join(folder, 'mine.ts'), 'utf8'),
  ]).toEqual([2, 'mine']);
});

test('--watch follows the mappers and the schema', async () => {
  const { folder } = project({
    'schema.sql': SCHEMA,
    'mapper/m.xml': mapper('<select id="first">select * from fruit</select>'),
  });
  const child = spawn(process.execPath, [BIN, ...FROM_SCHEMA, '--watch'], { cwd: folder });
  const holds = (text) => eventually(() => expect(readFileSync(join(folder, 'generated.ts'), 'utf8')).toContain(text));
  try {
    await holds('MFirstRow');
    writeFileSync(join(folder, 'mapper/m.xml'), mapper('<select id="second">select * from fruit</select>'));
    await holds('MSecondRow');
    writeFileSync(join(folder, 'schema.sql'), SCHEMA.replace('name', 'colour'));
    await holds('colour: string');
  } finally {
    child.kill();
  }
});
