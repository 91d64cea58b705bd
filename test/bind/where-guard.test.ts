import { eachDatabase, expectFailure } from '../support';
import { blogTables } from '../support/blog';

eachDatabase('the WHERE guard', (db) => {
  beforeEach(() => blogTables(db));

  test.each([
    '<where><if test="id != null">id = #{id}</if></where>',
    '<trim prefix="where"><if test="id != null">id = #{id}</if></trim>',
    '<if test="id != null">where id = #{id}</if>',
    '<where><foreach collection="{}" item="id" open="id in (" close=")">#{id}</foreach> /* none */</where>',
  ])('a write is refused when %s vanishes', async (where) => {
    const xml = `<update id="q">update post set title = 'x' ${where}</update>`;
    const factory = await db.factory(xml);
    await expectFailure(factory.update('q', {}), 'FULL_TABLE_WRITE', 'allowFullTable');
    expect(await factory.update('q', {}, { allowFullTable: true })).toBe(6);
    expect(await (await db.factory(xml, { settings: { allowFullTable: true } })).update('q', {})).toBe(6);
  });

  const ID = '<if test="id != null">id = #{id}</if>';
  const IN_LIST = 'collection="ids" item="id" separator="," close=")">#{id}</foreach>';
  const posts = () => db.column('select count(*) from post');

  test.each([
    '<if test="filter != null">${filter}</if>',
    '${filter}',
    '<choose><when test="id != null">where id = #{id}</when><otherwise>/* all */</otherwise></choose>',
    `<foreach open="where id in (" ${IN_LIST}`,
    `<where>${ID}</where>; delete from post where id = 1`,
    `where id = 1; delete from post <where>${ID}</where>;`,
  ])('a delete is refused when it is followed by %s', async (rest) => {
    const factory = await db.factory(`<delete id="q">delete from post ${rest}</delete>`);
    await expectFailure(factory.delete('q', { ids: [] }), 'FULL_TABLE_WRITE', 'came out empty');
    expect(await posts()).toEqual([6]);
  });

  test.each([
    [`update post set author_id = (select min(id) from author <where>${ID}</where>) where id = 1`, 1],
    [`update post set author_id = (select min(id) from author <where>${ID}</where>)`, 6],
    [`update post set title = 'x' <if test="id != null">, id = (select 1 where 1 = \${id})</if>`, 6],
    [`update post <set>title = 'x', <if test="name != null">\${name} = 1,</if></set>`, 6],
    [`update post set title = 'x'; <if test="id != null">delete from post where id = #{id}</if>`, 6],
    [
      `update post set title = 'x'; update post set title = 'y' <where>id = 1 <if test="id != null">and 1 = 2</if></where>`,
      7,
    ],
    ['delete from post${suffix}', 6],
    ['delete from post where 1 = 1', 6],
    ['delete from post where 1 = 0 <if test="id != null">or id = #{id}</if>', 0],
    [`delete from post where id = 1 <foreach open="or id in (" ${IN_LIST}`, 1],
    ['delete from post where id in (1 <foreach collection="ids" item="id" open="," separator=",">#{id}</foreach>)', 1],
    [`delete from post where id = 1 <foreach open="and id not in (" ${IN_LIST}`, 1],
  ])('%s runs, with no warning', async (sql, rows) => {
    const factory = await db.factory(`<update id="q">${sql}</update>`);
    expect([await factory.update('q', { ids: [] }), factory.warnings]).toEqual([rows, []]);
  });

  test.each([
    ['where 1 = 1 <if test="id != null">and id = #{id}</if>', 'only a constant', 6],
    ['<where>true <if test="id != null">and id = #{id}</if></where>', 'only a constant', 6],
    [`where (1=1) <foreach open="and id in (" ${IN_LIST}`, 'only a constant', 6],
    ['where 1 >= 1 and not false <if test="id != null">and id = #{id}</if>', 'only a constant', 6],
    [`where id > #{least} <foreach open="and id in (" ${IN_LIST}`, 'empty <foreach>', 4],
    [`where id > #{least} <trim prefix="and id in ("><foreach ${IN_LIST}</trim>`, 'empty <foreach>', 4],
    [`<where><foreach open="id in (" ${IN_LIST} and id > #{least}</where>`, 'empty <foreach>', 4],
  ])('a write with %s warns once, and is an error under strict', async (where, problem, rows) => {
    const xml = `<update id="q">update post set title = 'x' ${where}</update>`;
    const parameter = { id: null, ids: [], least: 2 };
    const strict = await db.factory(xml, { settings: { strict: true } });
    await expectFailure(strict.update('q', parameter), 'FULL_TABLE_WRITE', problem);
    await expectFailure(strict.batch('q', [parameter]), 'FULL_TABLE_WRITE', problem);
    expect(await strict.update('q', { ...parameter, id: 3, ids: [3] })).toBe(1);
    expect(await strict.update('q', parameter, { allowFullTable: true })).toBe(rows);

    const factory = await db.factory(xml);
    expect([await factory.update('q', parameter), await factory.update('q', parameter)]).toEqual([rows, rows]);
    expect(factory.warnings).toEqual([expect.stringContaining(problem)]);
  });

  const AROUND = db.pick({
    mysql: [
      'set statement max_statement_time = 5 for %',
      'begin not atomic do 1; %; end',
      'if 1 then %; end if',
      'analyze %',
    ],
    postgresql: ['explain analyze %'],
    sqlite: ['with a as (select 1) %'],
  });

  test.each(AROUND)('a write is judged inside "%s"', async (around) => {
    const factory = await db.factory(
      ['delete from post', "update post set title = 'x'"]
        .map((write, at) => `<update id="q${at}">${around.replace('%', `${write} <where>${ID}</where>`)}</update>`)
        .join(''),
    );
    for (const id of ['q0', 'q1']) await expectFailure(factory.update(id, {}), 'FULL_TABLE_WRITE');
    await factory.update('q0', { id: 1 });
    expect(await posts()).toEqual([5]);
  });

  test('strict includes strictParameters, unless that is turned off', async () => {
    const xml = '<select id="q" resultType="int">select count(*) from post where id = #{id}</select>';
    await expectFailure(
      (await db.factory(xml, { settings: { strict: true } })).selectOne('q', { di: 1 }),
      'INVALID_PARAMETER',
    );
    const lenient = await db.factory(xml, { settings: { strict: true, strictParameters: false } });
    expect(await lenient.selectOne('q', { di: 1 })).toBe(0);
  });

  if (db.name === 'postgresql') {
    test.each(['select count(*) from gone', 'insert into author (id, name) select 100 + id, title from gone'])(
      'a delete inside WITH is judged by its own WHERE before %s',
      async (main) => {
        const factory = await db.factory(
          `<update id="q">with gone as (delete from post <where>${ID}</where> returning *) ${main}</update>`,
        );
        await expectFailure(factory.update('q', {}), 'FULL_TABLE_WRITE');
        await factory.update('q', { id: 1 });
        expect(await posts()).toEqual([5]);
      },
    );
  }
});
