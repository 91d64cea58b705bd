import { eachDatabase } from '../support';
import { escapeXml, generated, literal } from './typed';

const ALL = ['mysql', 'postgresql', 'sqlite'];
const NOT_MYSQL = ['postgresql', 'sqlite'];

/** A select, the exact type of its rows, and the databases that have its SQL. */
const ROWS = [
  ['select owner_id sort from task group by owner_id having owner_id is not null', 'sort: number'],
  ['select first_value(title) over w as a from task window w as (order by id)', 'a: string'],
  [
    "select coalesce(array_agg(note) filter (where note is not null), '{}') as a, array_agg(note) as b from task group by id",
    'a: string[]; b: (string | null)[]',
    ['postgresql'],
  ],
  ['select t.title, u.name from task t right join person u on u.id = t.owner_id', 'title: string | null; name: string'],
  ['select u.name from task t left join person u on u.id = t.owner_id where u.id > 0', 'name: string'],
  ['select t.owner_id from task t join person u on u.id = t.owner_id', 'owner_id: number'],
  ['select note from task where note is not null', 'note: string'],
  ['select note from task where note is not null or id = 1', 'note: string | null'],
  ['select * from overview', 'id: number; owner: string | null; size: number'],
  [
    'select id, count(*) as n, max(title) as a, max(note) as b from task group by id',
    'id: number; n: number; a: string; b: string | null',
  ],
  ['select count(*) as n, min(id) as first from task', 'n: number; first: number | null'],
  ['select title, count(*) as n from task where id = 0', 'title: string | null; n: number', ['mysql', 'sqlite']],
  ['select (select count(*) from task) as n, (select id from task limit 1) as id', 'n: number; id: number | null'],
  [
    "select coalesce(note, title) as a, nullif(title, '') as b, upper(title) as c from task",
    'a: string; b: string | null; c: string',
  ],
  [
    'select case when note is null then title else note end as a, case when id = 1 then id end as b from task',
    'a: string; b: number | null',
  ],
  ['select rank() over (order by id) as a, lag(id) over (order by id) as b from task', 'a: number; b: number | null'],
  ['with c as (select id, note from task) select id, note from (select * from c) d', 'id: number; note: string | null'],
  [
    'with recursive c (id, up) as (select id, id from task union all select c.id + 1, t.owner_id from c join task t on t.id = c.id) select id, up from c',
    'id: number; up: number | null',
  ],
  ['select id, title from task union all select id, null from person', 'id: number; title: string | null'],
  ['select owner_id as id from task intersect select id from person', 'id: number'],
  ['select id from task full join person using (id)', 'id: number', NOT_MYSQL],
  ['select id, count(*) as n from task group by id with rollup', 'id: number | null; n: number', ['mysql']],
  [
    "select coalesce(title, 'all') as a, max(id) as b from task group by rollup (title)",
    'a: string; b: number | null',
    ['postgresql'],
  ],
  ["insert into person (id, name) values (9, 'x') returning id, name", 'id: number; name: string'],
  ['delete from task where id = 0 returning title, note', 'title: string; note: string | null'],
  [
    'with gone as (delete from task where id = 0 returning id, note) select * from gone',
    'id: number; note: string | null',
    ['postgresql'],
  ],
  [
    "select json_agg(json_build_object('id', id, 'note', note)) as j from task group by id",
    'j: { id: number; note: string | null }[]',
    ['postgresql'],
  ],
  ["select json_object('id', id, 'note', note) as j from task", 'j: { id: number; note: string | null }', ['mysql']],
  [
    'select max(due) as a, sum(cost) as b, avg(id) as c, id > 1 as d from task group by id',
    'a: string | null; b: number; c: number; d: number',
    ['sqlite'],
  ],
  ['with c as not materialized (select id from task) select id from c', 'id: number', NOT_MYSQL],
  ['select id from task for no key update of task skip locked', 'id: number', ['postgresql']],
  ['select title from task where id mod 2 = 1', 'title: string', ['mysql']],
  ['select +title as a, +id as b from task', 'a: string; b: number', ['sqlite']],
  ["select note from task where note not glob 'a*'", 'note: string', ['sqlite']],
  [
    "select date('now', '-7 days') as a, date(due, 'start of month') as b, date('9999-12-31', '+1 day') as c, date(due, '+1 day') as d, date('now', 'soon') as e from task where due is not null",
    'a: string; b: string; c: string | null; d: string | null; e: string | null',
    ['sqlite'],
  ],
  [
    "select printf('%s-%03d', note, id) as a, printf(note) as b, json_type('[1]') as c, '[1]' ->> 0 as d from task",
    'a: string; b: string | null; c: string | null; d: string | number | bigint | null',
    ['sqlite'],
  ],
  [
    `select title, j.value, j.type from task, json_each('[1, "a", null, {}]') j`,
    'title: string; value: string | number | bigint | null; type: string',
    ['sqlite'],
  ],
];

/** SQL, and the exact type of its parameter. */
const PARAMETERS = [
  [
    'select id from task where (#{a} is null or owner_id = #{a}) and lower(title) = lower(#{b})',
    'a: number | null; b: string',
  ],
  ['select id from (select id, title from task) t where (id, title) = (#{a}, #{b})', 'a: number; b: string'],
  ['select id from task group by id having max(title) > #{a} limit #{b}', 'a: string; b: number'],
  [
    'update task set note = case when id = #{a} then #{b} end where due > #{c}',
    'a: number; b: string | null; c: string | Date',
  ],
  ['insert into task (title, cost, owner_id) select #{a}, 1, #{b} from person', 'a: string; b: number | null'],
  [
    `<bind name="p" value="'%' + a + '%'"/>select id from task where title like #{p} <if test="!b">and id = 1</if>`,
    'a: string; b?: boolean | null',
  ],
  ['select id from task where #{a, jdbcType=INTEGER} = #{b, jdbcType=INTEGER}', 'a: number; b: number'],
  [
    'select id from task where id = any(#{a}) and now() - #{b}::interval > due',
    'a: readonly (number | null)[]; b: string',
    ['postgresql'],
  ],
  [
    "select id from task where due > date('now', #{a}) and id in (select value from json_each(#{b})) and note ->> 'k' = #{c}",
    'a: string; b: string; c: string | number | bigint',
    ['sqlite'],
  ],
];

eachDatabase('derived types', (db) => {
  const own = (cases) => cases.filter(([, , databases = ALL]) => databases.includes(db.name));
  beforeAll(() =>
    db.tables(
      {
        person: 'id int primary key, name varchar(20) not null',
        task: 'id SERIAL, title varchar(20) not null, note varchar(20), owner_id int, cost decimal(6, 2) not null, due date',
      },
      'create view overview as select t.id, u.name as owner, length(t.title) as size from task t left join person u on u.id = t.owner_id',
      "insert into person values (1, 'Ann'), (2, 'Bo')",
      "insert into task (title, note, owner_id, cost, due) values ('a', 'x', 1, 1.5, '2024-01-01'), ('b', null, null, 2, null)",
    ),
  );

  test('are exact for rows, and hold the real ones', async () => {
    const xml = own(ROWS)
      .map(([sql], at) => `<select id="q${at}">${escapeXml(sql)}</select>`)
      .join('\n');
    const { complaintsAbout } = await generated(db.url, xml);
    const factory = await db.factory(xml);
    const lines = [];
    for (const [at, [sql, type]] of own(ROWS).entries()) {
      const rows = literal(await factory.selectMany(`q${at}`));
      lines.push(`same<g.MQ${at}Row, { ${type} }>(true); const r${at}: (g.MQ${at}Row | null)[] = ${rows}; // ${sql}`);
    }
    expect(await complaintsAbout(lines)).toEqual([]);
  });

  test('are exact for parameters', async () => {
    const xml = own(PARAMETERS)
      .map(([sql], at) => `<update id="q${at}">${sql}</update>`)
      .join('\n');
    const { complaintsAbout } = await generated(db.url, xml);
    const lines = own(PARAMETERS).map(([sql, type], at) => `same<g.MQ${at}Params, { ${type} }>(true); // ${sql}`);
    expect(await complaintsAbout(lines)).toEqual([]);
  });

  test('follow the values that are bound in the select list', async () => {
    const xml =
      '<select id="q">select id * #{a} as x, coalesce(owner_id, #{b}) as y, cost + #{c} as z from task</select>';
    const { complaintsAbout } = await generated(db.url, xml);
    const factory = await db.factory(xml);
    const calls = [
      { a: 2, b: 1, c: 1 },
      { a: 1.5, b: 1, c: 1.5 },
      { a: 2, b: 1, c: '1.5' },
    ];
    const results = await Promise.all(calls.map((parameter) => factory.selectMany('q', parameter)));
    expect(
      await complaintsAbout([
        `const calls: g.MQParams[] = ${literal(calls)};`,
        `const rows: g.MQRow[] = ${literal(results.flat())};`,
        "same<g.MQRow['y'], number>(true); same<Extract<g.MQRow['x' | 'z'], null>, never>(true);",
      ]),
    ).toEqual([]);
  });

  test('only rely on a filter that every combination of branches has', async () => {
    const list = '<foreach collection="notes" item="n" open="and note in (" separator="," close=")">#{n}</foreach>';
    const optional = '<if test="b">and note is not null</if>';
    const selects = [
      `select note from task where id > 0 ${list}`,
      `select <choose><when test="a">note</when><otherwise>title</otherwise></choose> as note from task where id > 0 ${optional}`,
      'select note from task where note not in (#{notes})',
      'select note from task where note is not null ${more}',
      `select note from task where note > '' <if test="a">and id = 1</if> ${list}`,
    ];
    const xml = selects.map((sql, at) => `<select id="q${at}">${sql}</select>`).join('\n');
    const { complaintsAbout } = await generated(db.url, xml);
    const lines = selects.map((_, at) => `same<g.MQ${at}Row['note'], string${at < 4 ? ' | null' : ''}>(true);`);
    expect(await complaintsAbout(lines)).toEqual([]);
  });

  test('give a joined object the NOT NULL columns of its own table', async () => {
    const { complaintsAbout } = await generated(
      db.url,
      `<resultMap id="r" type="T"><id column="id" property="id"/>
        <association property="owner" javaType="Owner"><id column="oid" property="id"/><result column="name" property="name"/></association>
        <association property="mixed"><id column="oid" property="id"/><result column="other" property="other"/></association></resultMap>
      <select id="q" resultMap="r">with p as (select * from person) select t.id, u.id as oid, u.name, v.name as other
        from task t left join p u on u.id = t.owner_id left join p v on v.id = t.id</select>`,
    );
    expect(
      await complaintsAbout([
        "same<g.T['owner'], g.Owner | null>(true); same<g.Owner, { id: number; name: string }>(true);",
        "same<g.T['mixed'], { id: number | null; other: string | null } | null>(true);",
      ]),
    ).toEqual([]);
  });

  test('stay exact for joined objects under an optional filter, and keep the nulls of a nested list', async () => {
    const xml = `<resultMap id="r" type="P"><id column="id" property="id"/>
        <collection property="tasks" ofType="T"><id column="tid" property="id"/><result column="title" property="title"/></collection>
        <collection property="notes" column="id" select="notes"/></resultMap>
      <select id="q" resultMap="r">select u.id, t.id as tid, t.title from person u left join task t on t.owner_id = u.id
        <where><if test="title != null">t.title = #{title}</if></where> order by u.id</select>
      <select id="notes" resultType="string">select note from task where id >= #{_parameter} order by id</select>`;
    const { complaintsAbout } = await generated(db.url, xml);
    const rows = await (await db.factory(xml)).selectMany('q', {});
    expect(rows[0].notes).toEqual(['x', null]);
    expect(
      await complaintsAbout([
        'same<g.P, { id: number; tasks: { id: number; title: string }[]; notes: (string | null)[] }>(true);',
        'same<g.MNotesParams, number | null>(true);',
        `const rows: g.P[] = ${literal(rows)};`,
      ]),
    ).toEqual([]);
  });

  test('are nullable, and say so, where the parser cannot follow', async () => {
    const sql = db.pick({
      mysql: 'select /*!50000 straight_join */ id from task',
      other: 'select id, sum(id) over (order by id rows 1 preceding exclude current row) as n from task',
    });
    const { stderr, complaintsAbout } = await generated(db.url, `<select id="q">${sql}</select>`);
    expect(stderr).toContain('typed as nullable');
    expect(await complaintsAbout(["same<g.MQRow['id'], number | null>(true);"])).toEqual([]);
  });
});
