import { eachDatabase, expectFailure } from '../support';
import { cdata } from '../support/generated';

eachDatabase('JDBC habits', (db) => {
  beforeAll(() =>
    db.tables(
      { sale: 'id int, name varchar(9), day date, at DATETIME' },
      "insert into sale values (1, 'a%b', '2024-02-29', '2024-02-29 10:30:00'), (12, 'Pear', '2023-01-01', null), (13, 'Fig', null, null)",
    ),
  );
  const select = async (sql, parameter = {}) =>
    (await db.factory(`<select id="q" resultType="array">${cdata(sql)}</select>`)).selectMany('q', parameter);

  test.each([
    ["name like #{text} {escape '!'}", [1]],
    ["day = {d '2024-02-29'} and at = { ts '2024-02-29 10:30:00' }", [1]],
    ["{fn ucase({fn concat(name, #{text})})} = 'PEARA!%%'", [12]],
    ["at = {ts '2024-02-29 10:30:00.000'} and at < {ts '2024-02-29 10:30:00.5'}", [1]],
    ['{fn dayofweek(day)} = 1 and {fn locate(#{part}, name)} = 2', [12]],
    ["{fn convert(id, SQL_VARCHAR)} like '1_' and {fn convert({fn concat('1', '3')}, INTEGER)} = id", [13]],
    ['{fn concat(name, null)} is not null', []],
    ['{fn year(day)} = 2023 and {fn month(day)} = 1 and day < {fn curdate()} and {fn now()} is not null', [12]],
    ["{fn ifnull(day, {d '2000-01-01'})} < {d '2001-01-01'} and name <> '{fn x()} ?? {escape}'", [13]],
    ...db.pick({
      mysql: [
        ['name like "%"#{part}"%"', [12]],
        ["name like #{first} '%' or name = 'F' #{rest}", [12, 13]],
      ],
      postgresql: [
        ["{fn length(name || '  ')} = 4 and {fn convert('2023-01-01', SQL_DATE)} = day", [12]],
        ["{fn timestampadd(SQL_TSI_QUARTER, 1 + 3, at)} = {ts '2025-02-28 10:30:00'}", [1]],
        [`'{"ea": 1}'::jsonb ?? #{part} and '["x"]'::jsonb ??| array['x'] and {fn locate(#{part}, name)} = 2`, [12]],
      ],
      sqlite: [["{fn length(name || '  ')} = 4", [12]]],
    }),
  ])('where %s', async (where, ids) => {
    const parameter = { text: 'a!%%', part: 'ea', first: 'P', rest: 'ig' };
    expect((await select(`select id from sale where ${where} order by id`, parameter)).flat()).toEqual(ids);
  });

  test('one parameter may stand in SELECT, GROUP BY and ORDER BY, also on a page', async () => {
    const factory = await db.factory(`
      <select id="grouped" resultType="array">select id % #{n}, count(*) from sale where id > #{least} group by id % #{n} order by id % #{n} desc</select>
      <select id="distinct" resultType="int">select distinct id % #{n} from sale order by id % #{n} desc</select>`);
    const parameter = { n: 2, least: 0 };
    expect(await factory.selectMany('grouped', parameter)).toEqual([
      [1, 2],
      [0, 1],
    ]);
    expect(await factory.selectPage('grouped', parameter, { page: 2, size: 1 })).toMatchObject({
      items: [[0, 1]],
      total: 2,
    });
    expect(await factory.selectMany('distinct', parameter)).toEqual([1, 0]);
  });

  test('one name that stands for two values is bound twice', async () => {
    const each = (list) => `<foreach collection="${list}" item="n">id + #{n}</foreach>`;
    const factory = await db.factory(
      `<select id="q" resultType="int">select ${each('a')} from sale group by id, ${each('b')} order by 1</select>`,
    );
    expect(await factory.selectMany('q', { a: [100], b: [0] })).toEqual([101, 112, 113]);
  });

  test.each([
    ['select id from #{x}', 'as=identifier'],
    ['select id from sale order by id #{x}', 'allow=asc|desc'],
    ...db.pick({
      mysql: [
        ['select group_concat(name separator #{x}) from sale', "separator '${"],
        ['select id from sale where name is #{x}', '<=>'],
      ],
      postgresql: [
        ["select id from sale where name like '%'#{x}'%'", 'concat('],
        ['select now() - interval #{x}', "* interval '1 day'"],
        ['select date #{x}', 'cast(#{value} as date)'],
        ['set search_path = #{x}', 'set_config'],
      ],
      sqlite: [["select id from sale where name like '%'#{x}'%'", 'concat(']],
    }),
  ])('%s says how to write it', async (sql, advice) => {
    await expectFailure(select(sql, { x: '1' }), 'DATABASE_ERROR', advice);
  });
});
