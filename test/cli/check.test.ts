import { eachDatabase, mapper } from '../support';
import { blogTables } from '../support/blog';
import { project, TSCONFIG } from '../support/cli';
import { check, finding } from './checking';

test('with no database, every problem is reported at once', async () => {
  const findings = await check(
    [
      '<select id="a" resulType="x">select 1</select>',
      '<select id="b"><if test="a = 1">x</if></select>',
      '<select id="c"><include refid="gone"/></select>',
      `<select id="d">select '%#{name}%'</select>`,
      '<select id="e">select 1 order by ${sort}, ${safe, allow=a|b}, ${name, as=identifier}</select>',
      '<delete id="f">delete from t <where><if test="id != null">id = #{id}</if></where></delete>',
      '<resultMap id="r" type="T"><collection property="xs"><id column="x" property="x"/></collection></resultMap><select id="g" resultMap="r">select 1</select>',
      '<select id="h">select 1 <if test="nmae != null">where n = #{name}</if></select>',
      '<sql id="spare">x</sql>',
      '<select id="i" databaseId="oracle"><include refid="lost"/></select>',
    ],
    [],
    { 'mapper/broken.xml': '<mapper>\n\n\n\n\n\n\n\n\n\n<select id="x">a < b</select></mapper>' },
  );
  expect(findings).toEqual([
    finding(11, 'error', 'load', '&lt;'),
    finding(1, 'error', 'load', 'resultType'),
    finding(2, 'error', 'load', '=='),
    finding(3, 'error', 'load', 'gone'),
    finding(4, 'error', 'load', 'inside quotes'),
    finding(5, 'warning', 'unguarded-substitution', 'sort'),
    finding(6, 'error', 'vanishing-where', 'm.f'),
    finding(7, 'warning', 'collection-without-id', 'xs'),
    finding(8, 'warning', 'misspelt-name', '"nmae".*"name"'),
    finding(9, 'warning', 'unused-fragment', 'spare'),
    finding(10, 'error', 'load', 'lost'),
  ]);
});

test('finds the traps of result maps', async () => {
  const select = (id) => `<select id="${id}" resultMap="${id}">select 1</select>`;
  const findings = await check([
    `<resultMap id="a" type="T"><result column="n" property="n"/><association property="x"><id column="x" property="x"/></association></resultMap>${select('a')}`,
    `<resultMap id="b" type="T"><id column="id" property="id"/><association property="x" autoMapping="true"/></resultMap>${select('b')}`,
    `<resultMap id="c" type="T"><result column="id" property="id"/><association property="x" autoMapping="true" columnPrefix="x_"/></resultMap>${select('c')}`,
    `<resultMap id="d" type="T" autoMapping="true"><id column="id" property="id"/><collection property="xs"><id column="x" property="x"/><association property="d" resultMap="d"/></collection></resultMap>${select('d')}`,
  ]);
  expect(findings).toEqual([
    finding(1, 'warning', 'collection-without-id', 'm.a has a join and no <id>'),
    finding(2, 'warning', 'parent-columns', 'parent.s "id"'),
  ]);
});

test('an odd space is found outside literals, and a faulty expression that may load is a warning', async () => {
  const lines = [
    `<select id="a">select '\u00a0' /* \u00a0 */, #{a} from t`,
    'where\u00a0id = 1</select>',
    '<select id="b">select 1 <if test="a = = 1">x</if></select>',
  ];
  expect(await check(lines, ['--set', 'lenientExpressions=true'])).toEqual([
    finding(2, 'error', 'odd-space', 'U\\+00A0'),
    finding(3, 'warning', 'load', 'Bad expression'),
  ]);
});

test('sound mappers raise no alarm', async () => {
  const findings = await check([
    '<delete id="a">delete from t <where>owner = #{owner} <if test="id != null">and id = #{id}</if></where></delete>',
    '<delete id="b">delete from t <choose><when test="id != null">where id = #{id}</when><otherwise>where 1 = 0</otherwise></choose></delete>',
    '<select id="c">select 1 <if test="ids != null">where id in <foreach collection="ids" item="id">#{id}</foreach></if><if test="hasName">and n = #{name}</if></select>',
    '<select id="d">select #{a, typeHandler=com.acme.Mine} <if test="@com.acme.Util@ok(a)">, <include refid="now"/></if></select>',
    '<sql id="now" databaseId="mysql">now()</sql><sql id="now" databaseId="sqlite">1</sql>',
  ]);
  expect(findings).toEqual([]);
});

test('the text form shows the line, and the exit code tells findings from misuse', async () => {
  const { tybatis } = project({ 'mapper/m.xml': mapper('\n<select id="q">select ${x}</select>\n<sql id="s"/>') });
  expect(await tybatis('check', 'mapper', '--strict')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^mapper.m\.xml:2:23: warning: .*\n {2}2 \| <select id="q">/),
  });
  const codes = await Promise.all(
    [
      ['check', '--ignore', 'unused-fragment'],
      ['check', '--ignore', 'unused-fragment', '--strict'],
      ['check', 'nowhere'],
      ['check', '--nope'],
      ['chek'],
      [],
      ['check', '--url', 'sqlite:missing.db'],
      ['generate', '--out', 'x.ts'],
      ['check', '--set', 'nope=1'],
    ].map(async (args) => (await tybatis(...args)).code),
  );
  expect(codes).toEqual([0, 1, 2, 2, 2, 2, 2, 2, 2]);
  for (const name of ['check', 'generate', 'render', 'run', 'scaffold', 'init']) {
    expect(await tybatis(name, '--help')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(new RegExp(`--url.*--config.*Examples:\n  tybatis ${name}`, 's')),
    });
  }
});

eachDatabase('check with a database', (db) => {
  beforeAll(() => blogTables(db));
  const on = (lines) => check(lines, ['--url', db.url]);

  test('finds a wrong column in each rare branch, and names the branch', async () => {
    const many = Array.from({ length: 40 }, (_, at) => `<if test="p${at} != null">and id != #{p${at}}</if>`).join('');
    expect(
      await on([
        `<select id="q">select id from author <where>${many}`,
        '<if test="a != null">and nmae = #{a}</if>',
        `<choose><when test="mode == 'x'">and id = 1</when><when test="mode == 'y' and n > 5"><if test="ids.size() > 0">`,
        '<foreach collection="ids" item="i">and knid = #{i}</foreach></if></when>',
        '<otherwise>and other = 1</otherwise></choose></where>',
        'order by ${sort, allow=id|price}</select>',
        '<update id="u">update author <set><if test="a != null">name = #{a},</if></set> where idd = #{id}</update>',
      ]),
    ).toEqual([
      finding(2, 'error', 'sql', 'test="a != null".*nmae'),
      finding(4, 'error', 'sql', 'test="ids.size\\(\\) > 0".*knid'),
      finding(5, 'error', 'sql', '<otherwise>.*other'),
      finding(6, 'error', 'sql', 'as "price"'),
      finding(7, 'error', 'sql', 'idd'),
    ]);
  });

  test('only tries branches together that can go together, and executes nothing', async () => {
    expect(
      await on([
        `<select id="q">select a.id from author a <if test="t != null and t != ''">join post p on p.author_id = a.id</if>
        <if test="old">where a.id = 1</if><if test="!old">where a.id = #{n} + #{m}</if><if test="t != null and t != ''">and p.title like concat('%', #{t}, '%')</if></select>`,
        '<insert id="i">insert into post (title) values <foreach collection="list" item="t" index="i"><if test="i > 0">,</if>(#{t})</foreach></insert>',
        '<update id="u">update post set author_id = case id <foreach collection="list" item="p">when #{p.id} then #{p.author}</foreach> end</update>',
        `<delete id="d">delete from post <if test="_databaseId == 'oracle'">purge</if></delete>`,
      ]),
    ).toEqual([]);
    expect(await db.column('select count(*) from post')).toEqual([6]);
  });

  test('finds columns that a select does not return', async () => {
    expect(
      await on([
        '<resultMap id="r" type="T"><id column="id" property="id"/><result column="kind" property="kind"/>',
        '<result column="nme" property="name"/></resultMap><select id="whole" resultMap="r">select * from author</select>',
        '<select id="part" resultMap="r">select id from author</select>',
      ]),
    ).toEqual([
      finding(2, 'warning', 'missing-column', '"nme".*Did you mean "name"'),
      finding(3, 'warning', 'missing-column', 'kind'),
    ]);
  });

  test('lists what it cannot judge as unchecked', async () => {
    expect(
      await check(
        [
          '<select id="a">select wrong from ${table}</select>',
          '<select id="b">select wrong from author order by ${sort}</select>',
          '<update id="c">drop table post</update>',
        ],
        ['--url', db.url, '--ignore', 'unguarded-substitution'],
      ),
    ).toEqual([
      finding(1, 'unchecked', 'sql', 'table'),
      finding(2, 'error', 'sql', 'wrong'),
      finding(2, 'unchecked', 'sql', 'sort'),
      finding(3, 'unchecked', 'sql', 'DROP'),
    ]);
  });
});

test('--project holds interfaces against the XML', async () => {
  const source = [
    "import type { Session } from 'tybatis'; interface Fruits {",
    'byId(id: number): Promise<object | null>;',
    'serch(): Promise<object[]>;',
    'search(): Promise<object | null>;',
    'rename(name: string, id: number): Promise<number>;',
    'move(id: number, place: string): Promise<void>;',
    'add(fruit: { title: string }): Promise<number>;',
    'count(): Promise<number>;',
    "} export const use = (session: Session) => session.getMapper<Fruits>('m');",
  ];
  const findings = await check(
    [
      '<select id="byId" returns="one">select #{id}</select><select id="search" returns="many">select 1</select><select id="count">select 1</select>',
      '<update id="rename" params="id,name">#{id} #{name}</update><update id="move">#{param1} #{place}</update><insert id="add">#{titel}</insert>',
    ],
    ['--project', 'tsconfig.json'],
    { 'tsconfig.json': TSCONFIG, 'app.ts': source.join('\n') },
  );
  expect(findings).toEqual([
    finding(3, 'error', 'interface', 'no statement.*Did you mean "search"'),
    finding(4, 'error', 'interface', 'giving one.*returns="many"'),
    finding(5, 'error', 'interface', 'order \\(id, name\\)'),
    finding(6, 'error', 'interface', 'params="id,place"'),
    finding(7, 'error', 'interface', '"titel".*Did you mean "title"'),
    finding(8, 'error', 'interface', 'nothing declares'),
  ]);
});

test("each write is judged by its own WHERE, and the guard's traps are errors under strict", async () => {
  const list = '<foreach collection="ids" item="id" open="and id in (" separator="," close=")">#{id}</foreach>';
  const lines = [
    '<update id="a">update t set n = (select count(*) from u <where><if test="x">x</if></where>) where id = 1</update>',
    '<select id="b">with gone as (delete from t <where><if test="x">x</if></where> returning *) select * from gone</select>',
    '<delete id="c">delete from t where 1 = 1 <if test="x">and x</if></delete>',
    `<delete id="d">delete from t where kind = 1 ${list}</delete>`,
    `<delete id="e">delete from t where kind = 1 <if test="ids.size() > 0">${list}</if></delete>`,
  ];
  const expected = (trap) => [
    finding(2, 'error', 'vanishing-where', 'm.b can come out empty'),
    finding(3, trap, 'vanishing-where', 'only a constant'),
    finding(4, trap, 'vanishing-where', 'list of a <foreach>'),
  ];
  expect(await check(lines, ['--database-id', 'postgresql'])).toEqual(expected('warning'));
  expect(await check(lines, ['--database-id', 'postgresql', '--set', 'strict=true'])).toEqual(expected('error'));
});
