import { eachDatabase, expectFailure, SERVER_DATABASES } from '../support';
import { blogTables, BO, CY } from '../support/blog';

eachDatabase(
  'procedures',
  (db) => {
    beforeAll(async () => {
      await blogTables(db);
      await db.run(
        ...db.pick({
          mysql: [
            'create procedure sums(in a int, inout b int, out label varchar(9), out day datetime) begin set b = a + b, label = "done", day = "2024-01-02 03:04:05"; end',
            'create function twice(a int) returns int deterministic return a * 2',
            'create procedure blog(in first int) begin select id, name from author where id >= first order by id; select author_id, title from post order by id; end',
          ],
          postgresql: [
            "create procedure sums(a smallint, inout b int, out label text, out day timestamp) language plpgsql as $$ begin b = a + b; label = 'done'; day = '2024-01-02 03:04:05'; end $$",
            'create function twice(a int, out result int) language sql as $$ select a * 2 $$',
            'create procedure names(out result refcursor) language plpgsql as $$ begin open result for select name from author order by id; end $$',
          ],
        }),
      );
    });

    if (db.name === 'mysql') {
      test('an OUT BIT is never read as the bytes of its digits', async () => {
        await db.run(
          'create procedure flags(out off bit(1), out lit bit(1)) set off = 0, lit = 1',
          'create procedure mask(out bits bit(8)) set bits = 49',
        );
        const factory = await db.factory(`<update id="flags">{call flags(#{off, mode=OUT}, #{lit, mode=OUT})}</update>
          <update id="mask">{call mask(#{bits, mode=OUT})}</update>`);
        const parameter = {};
        await factory.update('flags', parameter);
        expect(parameter).toEqual({ off: false, lit: true });
        await expectFailure(factory.update('mask', {}), 'INVALID_RESULT', 'Declare it as an integer');
      });
    } else {
      test('a function is not taken for a procedure of its name in another schema', async () => {
        await db.run('create schema elsewhere', "create procedure elsewhere.twice() language sql as 'select 1'");
        try {
          const factory = await db.factory('<update id="q">{call twice(#{a}, #{result, mode=OUT})}</update>');
          const parameter = { a: 2 };
          await factory.update('q', parameter);
          expect(parameter).toEqual({ a: 2, result: 4 });
        } finally {
          await db.run('drop schema elsewhere cascade');
        }
      });
    }

    test.each([
      [
        'placeholders',
        '<update id="q" statementType="CALLABLE">{call sums(#{a}, #{b, mode=INOUT}, #{out.label, mode=OUT, jdbcType=VARCHAR}, #{day, mode=OUT})}</update>',
      ],
      [
        'a parameter map',
        `<parameterMap id="p" type="map"><parameter property="a"/><parameter property="b" mode="INOUT"/><parameter property="out.label" mode="OUT"/><parameter property="day" mode="OUT"/></parameterMap>
      <select id="q" parameterMap="p" statementType="CALLABLE">{ call sums(?, ?, ?, ?) }</select>`,
      ],
    ])('IN, INOUT and OUT through %s', async (_, xml) => {
      const parameter = { a: 2, b: 3 };
      await (await db.factory(xml)).update('q', parameter);
      expect(parameter).toEqual({ a: 2, b: 5, out: { label: 'done' }, day: new Date('2024-01-02T03:04:05Z') });
    });

    test("a function's result", async () => {
      const parameter = { a: 4 };
      await (
        await db.factory('<select id="q" statementType="CALLABLE">{#{result, mode=OUT} = call twice(#{a})}</select>')
      ).selectOne('q', parameter);
      expect(parameter.result).toBe(8);
    });

    if (db.name === 'postgresql') {
      test('a function with OUT values, and a refcursor', async () => {
        const factory =
          await db.factory(`<update id="twice" statementType="CALLABLE">{call twice(#{a}, #{result, mode=OUT})}</update>
        <resultMap id="r" type="T"><result column="name" property="n"/></resultMap>
        <update id="names" statementType="CALLABLE">{call names(#{found, mode=OUT, jdbcType=CURSOR, javaType=ResultSet, resultMap=r})}</update>`);
        const parameter = { a: 4 };
        await factory.update('twice', parameter);
        await factory.update('names', parameter);
        expect(parameter).toEqual({ a: 4, result: 8, found: [{ n: 'Ann' }, { n: 'Bo' }, { n: 'Cy' }] });
      });
    } else {
      test('several result sets', async () => {
        const factory =
          await db.factory(`<resultMap id="plain" type="A"/><resultMap id="title" type="string"><result column="title"/></resultMap>
        <resultMap id="r" type="A"><id column="id" property="id"/><collection property="posts" resultSet="posts" column="id" foreignColumn="author_id" resultMap="title"/></resultMap>
        <select id="joined" statementType="CALLABLE" resultSets="authors,posts" resultMap="r">{call blog(#{first})}</select>
        <select id="both" statementType="CALLABLE" resultMap="plain,title">{call blog(#{first})}</select>`);
        expect(await factory.selectMany('joined', 2)).toEqual([BO, CY]);
        expect(await factory.selectMany('both', 3)).toEqual([
          [{ id: 3, name: 'Cy' }],
          ['a1', 'b1', 'a2', 'b2', 'a3', 'b3'],
        ]);
      });
    }
  },
  SERVER_DATABASES,
);

eachDatabase(
  'procedures',
  (db) => {
    test('are refused', async () => {
      await expectFailure(
        (await db.factory('<update id="q" statementType="CALLABLE">{call p()}</update>')).update('q'),
        'UNSUPPORTED',
        'no stored procedures',
      );
    });
  },
  ['sqlite'],
);
