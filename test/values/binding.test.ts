import { eachDatabase, expectFailure } from '../support';
import { everyTypeTable, holding, Money, ROW, XML } from './every-type';

eachDatabase('bound values', (db) => {
  beforeEach(() => everyTypeTable(db));

  test.each([
    ['label = #{n, jdbcType=VARCHAR}', { n: 0 }, 0],
    ['day = #{d, jdbcType=DATE}', { d: new Date('2024-02-29T10:00:00Z') }, 1],
    ["label like concat('%', #{s}, '%')", { s: '张' }, 1],
    ['#{s} is null or label = #{s}', { s: null }, 1],
    ['#{n} is not null and #{d} is not null', { n: 1, d: new Date() }, 1],
    ['#{a} > #{b}', { a: 10, b: 9 }, 1],
    ['i &lt; #{n} and i = case when 1 = 1 then #{i} end', { n: -6.5, i: -7 }, 1],
    ['flag = #{yes} and moment > #{d}', { yes: true, d: new Date(0) }, 1],
    ['label in (#{none}) or day in (#{none})', { none: [] }, 0],
    ['label not in (#{none})', { none: new Set() }, 1],
  ])('where %s', async (where, parameter, count) => {
    expect(
      await (
        await holding(db, ROW, `<select id="q" resultType="int">select count(*) from v where ${where}</select>`)
      ).selectOne('q', parameter),
    ).toBe(count);
  });

  test.each([
    ['i', 'INTEGER', null, null],
    ['amount', 'INTEGER', 1.5, '1.50'],
    ['amount', 'DECIMAL', '0.10', '0.10'],
    ['ratio', 'DOUBLE', null, null],
    ['day', 'DATE', '2020-01-31', '2020-01-31'],
    ['clock', 'TIME', '01:02:03', '01:02:03'],
    ['moment', 'TIMESTAMP', null, null],
  ])('a CASE or a union gives %s a %s of %j', async (column, jdbcType, value, stored) => {
    const bound = `#{value, jdbcType=${jdbcType}}`;
    const factory = await holding(
      db,
      ROW,
      `<update id="case">update v set ${column} = case i when -7 then ${bound} end</update>
      <insert id="union">insert into v (${column}) select ${bound} union all select ${bound}</insert>`,
    );
    await factory.update('case', { value });
    await factory.insert('union', { value });
    expect(await factory.selectMany('one', { column })).toEqual([stored, stored, stored]);
  });

  test.each([
    [{ a: 1 }, 'no type handler'],
    [new Money(1), 'instance of Money'],
    [NaN, 'NaN'],
    [new Date(NaN), 'invalid Date'],
    [Promise.resolve(1), 'await'],
  ])('%p cannot be bound', async (label, message) => {
    await expectFailure((await db.factory(XML)).insert('add', { label }), 'INVALID_PARAMETER', '#{label}', message);
  });
});
