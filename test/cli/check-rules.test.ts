import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eachDatabase, eventually, mapper } from '../support';
import { BIN, project } from '../support/cli';
import { check, finding } from './checking';

eachDatabase('check finds what a database prepares without a word', (db) => {
  beforeAll(async () => {
    const state = db.pick({ mysql: "enum('open', 'done')", other: 'varchar(9)' });
    await db.tables({
      task: `id SERIAL, title varchar(20) not null, owner_id int, state ${state} not null default 'open'`,
      owner: 'id int primary key, name varchar(20) not null unique',
    });
  });
  const on = (lines) => check(lines, ['--url', db.url, '--ignore', 'unguarded-substitution']);

  test('in selects', async () => {
    expect(
      await on([
        '<select id="a">select id from task',
        'where owner_id = null</select>',
        '<select id="b">select id from task order by #{sort}</select>',
        '<select id="c">select t.id, o.id from task t join owner o on o.id = t.owner_id</select>',
        '<resultMap id="r" type="O"><id column="id" property="id"/><collection property="tasks"><id column="t" property="id"/></collection></resultMap>',
        '<select id="d" resultMap="r">select o.id, t.id as t from owner o join task t on t.owner_id = o.id limit 5</select>',
        '<select id="e" resultMap="r">select o.id, t.id as t from (select id from owner limit 5) o join task t on t.owner_id = o.id</select>',
        '<resultMap id="s" type="O"><collection property="tasks" column="id" select="g" batch="true" foreignColumn="ownerid"/></resultMap>',
        '<select id="f" resultMap="s">select id from owner</select><select id="g">select owner_id from task where owner_id in (#{ids})</select>',
        '<update id="h">update task set owner_id = null where id = #{id}</update>',
      ]),
    ).toEqual([
      finding(2, 'warning', 'null-comparison', 'is null'),
      finding(3, 'warning', 'order-by-value', '\\$\\{sort, allow'),
      finding(4, 'warning', 'duplicate-label', '"id"'),
      finding(6, 'warning', 'limit-over-collection', 'm.d'),
      finding(8, 'error', 'foreign-column', 'Did you mean "owner_id"'),
    ]);
  });

  test('in inserts', async () => {
    expect(
      await on([
        '<insert id="a">insert into task (owner_id) values (#{owner})</insert>',
        '<insert id="b">insert into task (owner_id <if test="t != null">, title</if>) values (1 <if test="t != null">, #{t}</if>)</insert>',
        '<insert id="c" useGeneratedKeys="true" keyProperty="id" keyColumn="idd">insert into task (title) values (#{t})</insert>',
        '<insert id="d" useGeneratedKeys="true" keyProperty="id">insert into owner (id, name) values (#{id}, #{name})</insert>',
        '<insert id="e" keyProperty="id">insert into task (title) values (#{t})</insert>',
        '<insert id="f" params="id,name">insert into owner (id, name) values (#{id}, #{nmae})</insert>',
      ]),
    ).toEqual([
      finding(1, 'error', 'omitted-column', '"title"'),
      finding(3, 'error', 'key', 'Did you mean "id"'),
      finding(4, 'warning', 'key', 'generates none'),
      finding(5, 'warning', 'key', 'useGeneratedKeys'),
      finding(6, 'error', 'unknown-parameter', 'Did you mean "name"'),
    ]);
  });

  test('in nulls that are stored, and in what rows are told apart by', async () => {
    expect(
      await on([
        '<insert id="a">insert into task (title, owner_id) values (null, null)</insert>',
        '<update id="b">update task set owner_id = null, title = null where id = #{id}</update>',
        '<update id="c">update task set title = case when id = #{id} then #{title} end where id = #{id}</update>',
        '<resultMap id="r" type="T"><discriminator column="state"><case value="done" resultType="D"/></discriminator></resultMap>',
        '<select id="d" resultMap="r">select id from task</select>',
        '<select id="e" resultMap="r">select id <if test="full">, state</if> from task</select>',
        '<select id="f" mapKey="id">select title from task</select>',
        '<select id="g" mapKey="ownerId">select owner_id from task</select>',
      ]),
    ).toEqual([
      finding(1, 'warning', 'null-value', '"title"'),
      finding(2, 'warning', 'null-value', '"title"'),
      finding(5, 'error', 'missing-column', 'discriminator'),
      finding(7, 'warning', 'missing-column', 'mapKey'),
    ]);
  });

  test("in each database's own SQL", async () => {
    const upsert = (id, target) =>
      `<insert id="${id}">insert into owner (id, name) values (1, 'x') on conflict (${target}) do nothing</insert>`;
    const lines = db.pick({
      mysql: [
        `<update id="a">update task set state = 'dome' where id = 1</update>`,
        `<select id="b">select id from task where state in ('OPEN', 'gone')</select>`,
      ],
      other: [upsert('a', 'id, name'), upsert('b', 'name')],
    });
    expect(await on(lines)).toEqual(
      db.pick({
        mysql: [
          finding(1, 'error', 'enum-literal', 'Did you mean "done"'),
          finding(2, 'warning', 'enum-literal', 'gone'),
        ],
        postgresql: [finding(1, 'error', 'conflict-target', 'id, name')],
        sqlite: [finding(1, 'error', 'sql', 'ON CONFLICT')],
      }),
    );
  });

  test('around an unknown ${…}, and only where its text cannot help', async () => {
    const findings = await on([
      '<select id="a">select titel from task where id > 0 ${more}</select>',
      '<select id="b">select name from task ${joins}</select>',
      '<select id="c">select title_${language} from task</select>',
      '<select id="d">select ${by, allow=title|state} as k, count(*) as n from task group by ${by, allow=title|state}</select>',
    ]);
    expect(findings.filter(([, severity]) => severity !== 'unchecked')).toEqual([
      finding(1, 'error', 'sql', 'titel'),
      finding(2, 'warning', 'sql', 'unless its'),
    ]);
  });
});

test("MyBatis Generator's Example statements raise no alarm", async () => {
  const criteria = `<where><foreach collection="oredCriteria" item="criteria" separator="or">
    <foreach collection="criteria.criteria" item="criterion">and \${criterion.condition} #{criterion.value}</foreach></foreach></where>`;
  expect(
    await check([
      `<sql id="Example_Where_Clause">${criteria}</sql><sql id="Blob_Column_List">body</sql>`,
      '<select id="a">select 1 from t <include refid="Example_Where_Clause"/> order by ${orderByClause}</select>',
      '<delete id="b">delete from t <if test="_parameter != null"><include refid="Example_Where_Clause"/></if></delete>',
      '<select id="c">select 1 from t order by ${orderByClause}</select>',
    ]),
  ).toEqual([finding(5, 'warning', 'unguarded-substitution', 'orderByClause')]);
});

test('a comment silences the element or line after it, or its own line', async () => {
  expect(
    await check([
      '',
      '<!-- tybatis-ignore unguarded-substitution, vanishing-where: the caller is trusted -->',
      '<delete id="a">delete from t <where><if test="x">${x}</if>',
      '<if test="y">${y}</if></where></delete>',
      '<select id="b">select ${one}, <!-- tybatis-ignore -->',
      '${two},',
      '<!-- tybatis-ignore unguarded-substitution -->',
      '${three},',
      '${four} <!-- tybatis-ignore unguarded-substitutoin -->',
      '</select>',
    ]),
  ).toEqual([
    finding(6, 'warning', 'unguarded-substitution', 'two'),
    finding(9, 'warning', 'unguarded-substitution', 'four'),
    finding(9, 'warning', 'load', 'Did you mean "unguarded-substitution"'),
  ]);
});

test('repeats are printed once, and for GitHub each at its line', async () => {
  const xml = mapper(['a', 'b', 'c'].map((id) => `<select id="${id}">select \${x}</select>`).join('\n'));
  const { tybatis } = project({ 'mapper/a,b.xml': xml });
  const { stdout } = await tybatis('check');
  expect(stdout.match(/warning:/g)).toHaveLength(1);
  expect(stdout).toMatch(/The same in 2 more places: \S+:2:23, \S+:3:23\n.*3 warnings/);
  expect((await tybatis('check', '--format', 'github')).stdout.split('\n')[1]).toMatch(
    /^::warning file=mapper\/a%2Cb\.xml,line=2,col=23,title=tybatis unguarded-substitution::\$\{x\} puts/,
  );
});

test('--watch checks again after an edit', async () => {
  const select = (column) => mapper(`<select id="q">select ${column} from fruit</select>`);
  const { folder } = project({ 'schema.sql': 'create table fruit (name text)', 'mapper/m.xml': select('name') });
  const child = spawn(process.execPath, [BIN, 'check', '--schema', 'schema.sql', '--watch'], { cwd: folder });
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  try {
    await eventually(() => expect(printed).toContain('0 errors'));
    writeFileSync(join(folder, 'mapper/m.xml'), select('colour'));
    await eventually(() => expect(printed).toMatch(/colour[^]*1 error/));
  } finally {
    child.kill();
  }
});
