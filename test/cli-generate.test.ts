import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { eachDatabase, eventually, mapper, node } from './support';
import { BIN, project, TSCONFIG } from './support/cli';

const XML = mapper(
  `
  <resultMap id="author" type="Author">
    <id column="id" property="id"/><result column="name" property="name"/>
    <collection property="posts" columnPrefix="p_">
      <id column="id" property="id"/><result column="title" property="title"/><result column="score" property="score" javaType="double"/>
      <association property="author" resultMap="author"/>
    </collection>
  </resultMap>
  <resultMap id="kinds" type="A" autoMapping="false">
    <result column="kind" property="kind"/>
    <association property="first" column="id" select="byId" fetchType="lazy"/>
    <discriminator column="kind" javaType="string"><case value="staff"><result column="name" property="name"/></case></discriminator>
  </resultMap>
  <select id="byId" resultType="Author" returns="one">select * from author where id = #{id}</select>
  <select id="search" returns="many" resultType="T">
    select a.name, p.title, b.name as boss, (select title from post where id = 0) as latest from author a
    left join post p on p.author_id = a.id left join author b on b.id = a.id + 1
    <where><if test="name != null">a.name like concat('%', #{name}, '%')</if><if test="ids != null">and a.id in <foreach collection="ids" item="i" open="(" close=")" separator=",">#{i}</foreach></if></where>
    order by \${sort, allow=1|2} limit #{limit}
  </select>
  <select id="nested" resultMap="author">select a.id, a.name, p.id as p_id, p.title as p_title, p.score as p_score from author a left join post p on p.author_id = a.id</select>
  <select id="kinds" resultMap="kinds">select * from author</select>
  <select id="count" resultType="long" returns="one">select count(*) from post</select>
  <select id="none" resultType="map">select name, max(id) as top from author where id = 0 group by name union all select null, null</select>
  <select id="byName" mapKey="name" resultType="T">select name from author</select>
  <select id="paged" returns="page" resultType="string">select title from post where author_id in (#{ids})</select>
  <insert id="add" useGeneratedKeys="true" keyProperty="id">insert into post (author_id, title, score) values <foreach collection="list" item="p" separator=",">(#{p.authorId}, #{p.title}, #{p.score})</foreach></insert>
  <update id="rename" params="id,name">update author set name = #{name} where id = #{id}</update>`,
  'blog',
);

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

/** A result as TypeScript source. */
function literal(value, seen = []) {
  if (seen.includes(value) || value instanceof Promise) return 'undefined as never';
  if (Array.isArray(value)) return `[${value.map((item) => literal(item, seen))}]`;
  if (Buffer.isBuffer(value)) return 'Buffer.alloc(0)';
  if (typeof value?.getTime === 'function') return 'new Date()';
  if (typeof value !== 'object' || value === null) return inspect(value);
  return `{ ${Object.entries(value).map(([name, item]) => `${name}: ${literal(item, [...seen, value])}`)} }`;
}

eachDatabase('generate', (db) => {
  beforeAll(async () => {
    if (db.name === 'postgresql') await db.run("create type kind as enum ('staff', 'guest')");
    const kind = db.pick({ mysql: "enum('staff', 'guest')", postgresql: 'kind', sqlite: 'text' });
    await db.tables(
      {
        author: `id SERIAL, name varchar(20) not null, kind ${kind} not null, born date, seen DATETIME not null, visits bigint not null, photo BYTES`,
        post: 'id SERIAL, author_id int not null, title varchar(20) not null, score decimal(4, 1)',
      },
      "insert into author values (1, 'Ann', 'staff', '2000-01-01', '2024-01-01 00:00:00', 9007199254740993, 'x'), (2, 'Bo', 'guest', null, '2024-01-01 00:00:00', 1, null)",
      "insert into post (author_id, title, score) values (1, 'a', 1.5), (1, 'b', null)",
    );
  });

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

  test('scaffold writes a mapper that works, and overwrites nothing unasked', async () => {
    const main = `import { createSessionFactory } from 'tybatis';
      import { PostMapper } from './mapper/post';
      createSessionFactory({ url: process.argv[2], mappers: 'mapper' }).then(async (factory) => {
        const [posts, post] = [factory.getMapper(PostMapper), { id: 0, authorId: 2, title: 'new', score: '2.5' }];
        await posts.insert(post);
        await posts.update({ ...post, title: 'changed' });
        console.log(JSON.stringify([await posts.byId(post.id), await posts.deleteById(post.id), (await posts.all()).length]));
        await factory.close();
      });`;
    const { folder, tybatis, tsc } = project({ 'tsconfig.json': TSCONFIG, 'main.ts': main });
    const scaffold = async (...args) => (await tybatis('scaffold', ...args, '--url', db.url)).code;
    expect([
      await scaffold('post'),
      await scaffold('author', 'post'),
      await scaffold('nothing'),
      await scaffold('author', 'post', '--force'),
    ]).toEqual([0, 2, 2, 0]);
    expect([await tsc(), (await tybatis('check', '--strict', '--url', db.url)).code]).toEqual(['', 0]);
    expect(JSON.parse((await node(['out/main.js', db.url], { cwd: folder })).stdout)).toEqual([
      { id: 3, authorId: 2, title: 'changed', score: '2.5' },
      1,
      2,
    ]);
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

const SCHEMA = 'create table fruit (id integer primary key, name text not null);';
const FROM_SCHEMA = ['generate', '--schema', 'schema.sql', '--out', 'generated.ts'];

test('--project declares hand-written interfaces, so that Java mappers stay unedited', async () => {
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
  expect((await tybatis(...FROM_SCHEMA, '--project', '.')).code).toBe(0);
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

test("importing the library loads nothing of the command line's, and no optional driver", async () => {
  const { stdout } = await node([
    '-p',
    "require('tybatis'), Object.keys(require.cache).filter((path) => /commander|typescript|dist.cli|node_modules.(pg|better-sqlite3|ioredis)/.test(path)).join()",
  ]);
  expect(stdout).toBe('\n');
});
