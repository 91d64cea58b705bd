import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eachDatabase, mapper, node } from '../support';
import { project } from '../support/cli';
import { generated } from './typed';

const TYPES = "export type TaskId = number & { brand: 'task' };\nexport interface Meta { env: string }";

eachDatabase('generated code', (db) => {
  beforeAll(() =>
    db.tables(
      { task: 'id SERIAL, title varchar(20) not null, due_on date, meta json' },
      `insert into task (title, meta) values ('a', '{"env": "prod"}'), ('b', null)`,
    ),
  );

  test('has one type for each result type, and shows the SQL of each method', async () => {
    const { text, complaintsAbout } = await generated(
      db.url,
      `<sql id="columns">id, title, due_on</sql>
      <select id="all" resultType="com.acme.Task">select <include refid="columns"/> from task /* all */</select>
      <select id="titles" resultType="Task">select title from task</select>
      <select id="odd" resultType="Task">select max(id) as id from task</select>`,
    );
    expect(text).toContain(
      "export type MAllRow = Task;\n\nexport type MOddRow = {\n  id: number | null;\n};\n\nexport type MTitlesRow = Pick<Task, 'title'>;",
    );
    expect(text).toContain(
      '* select id, title, due_on from task /* all *\\/\n   * ```\n   * @see [m.xml:2](./mapper/m.xml#L2)',
    );
    expect(
      await complaintsAbout(['same<g.Task, { id: number; title: string; due_on: string | null }>(true);']),
    ).toEqual([]);
  });

  test("passes a call's options on from every kind of method, with the configuration that the factory has", async () => {
    const config = `import type { FactoryOptions } from 'tybatis';
      export class Task { id = 0; dueOn: string | null = null; }
      export default { url: ${JSON.stringify(db.url)}, mappers: 'mapper', types: { Task }, settings: { mapUnderscoreToCamelCase: true } } satisfies FactoryOptions;`;
    const main = `import { createSessionFactory } from 'tybatis';
      import config from './tybatis.config';
      import { MMapper, type Task } from './generated';
      createSessionFactory(config).then(async (factory) => {
        const [m, one] = [factory.getMapper(MMapper), { limit: 1 }];
        const added = { id: 0, title: 'c' };
        await m.add(added, { timeoutMs: 9000 });
        const lists = [m.all(one), m.from(1, one), m.from({ id: 2 }, one), m.some([2, 3], one), m.named(1, 9, one), m.placed(2, 9, one), m.first(2, one), m.first({ param1: 1 }, one)];
        const exact: Record<keyof Task, true> = { id: true, dueOn: true };
        console.log(JSON.stringify([added.id, ...(await Promise.all(lists)).map((list) => list.map(({ id }) => id)), Object.keys((await m.all())[0]), exact]));
        await factory.close();
      });`;
    const select = (id, where, more = '') =>
      `<select id="${id}" resultType="Task" ${more}>select id, title, due_on from task where ${where} order by id</select>`;
    const xml = [
      select('all', 'true'),
      select('from', 'id >= #{id}'),
      select('some', 'id in <foreach collection="list" item="i" open="(" separator="," close=")">#{i}</foreach>'),
      select('named', 'id between #{low} and #{high}', 'params="low,high"'),
      select('placed', 'id between #{param1} and #{param2}'),
      select('first', 'id >= #{param1}'),
      '<insert id="add" useGeneratedKeys="true" keyProperty="id">insert into task (title) values (#{title})</insert>',
    ];
    const { folder, tsc } = await generated(db.url, xml.join('\n'), {
      files: { 'tybatis.config.ts': config, 'main.ts': main },
    });
    expect(await tsc()).toBe('');
    expect(JSON.parse((await node(['out/main.js'], { cwd: folder })).stdout)).toEqual([
      ...[3, [1], [1], [2], [2], [1], [2], [2], [1]],
      ['id', 'dueOn'],
      { id: true, dueOn: true },
    ]);
  });

  test("takes the user's types, by table column and by statement", async () => {
    const config = `export default {};
      export const columnTypes = {
        'task.id': { type: 'TaskId', from: './src/types' },
        'task.meta': { type: 'Meta', from: './src/types.js' },
        'task.due_on': { nullable: false },
      };`;
    const { complaintsAbout } = await generated(
      db.url,
      `<select id="a">with t as (select * from task) select t.id, t.meta, t.due_on, u.due_on as later from t left join task u on u.id = t.id + 1 where t.id in (#{ids}) and t.id > #{after}</select>
      <update id="b">update task set meta = #{meta} where id = #{id}</update>
      <select id="c">
        <tsType column="top" type="TaskId" from="../src/types" nullable="false"/>
        <tsType column="title" type="'a' | 'b'"/>
        <tsType parameter="filter.title" type="'a' | 'b'" nullable="true"/>
        select max(id + 0) as top, max(title) as title from task where title = #{filter.title}
      </select>`,
      { files: { 'tybatis.config.ts': config, 'src/types.ts': TYPES } },
    );
    expect(
      await complaintsAbout([
        "import type { Meta, TaskId } from './src/types';",
        'same<g.MARow, { id: TaskId; meta: Meta | null; due_on: string; later: string | null }>(true);',
        'same<g.MAParams, { ids: readonly TaskId[] | ReadonlySet<TaskId>; after: TaskId }>(true);',
        'same<g.MBParams, { meta: Meta | null; id: TaskId }>(true);',
        "same<g.MCRow, { top: TaskId; title: 'a' | 'b' | null }>(true);",
        "same<g.MCParams, { filter: { title: 'a' | 'b' | null } }>(true);",
      ]),
    ).toEqual([]);
  });
});

test('a type of the user that names nothing, or is more than a type, is refused', async () => {
  const { folder, tybatis } = project({
    'schema.sql': 'create table task (id int)',
    'mapper/m.xml': mapper(`<select id="q"><tsType column="idd" type="number"/><tsType column="id" type="1; run()"/>
      <tsType parameter="x" type="X" from="./gone"/>select id from task</select>`),
  });
  const generate = () => tybatis('generate', '--schema', 'schema.sql', '--out', 'generated.ts');
  expect(await generate()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no column "idd". Did you mean "id"[^]*not a plain type[^]*no module ".\/gone"/),
  });
  writeFileSync(join(folder, 'tybatis.config.cjs'), "module.exports = { columnTypes: { 'task.di': 'number' } };");
  expect(await generate()).toMatchObject({ code: 2, stderr: expect.stringContaining('no column "di" there') });
});
