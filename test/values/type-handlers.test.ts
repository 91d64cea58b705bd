import { eachDatabase, expectFailure } from '../support';
import { everyTypeTable, holding, Money, ROW, XML } from './every-type';

const money = {
  type: Money,
  toDatabase: ({ cents }) => (cents / 100).toFixed(2),
  fromDatabase: (text) => new Money(Math.round(text * 100)),
};

eachDatabase('type handlers', (db) => {
  beforeEach(() => everyTypeTable(db));

  test('javaType and jdbcType convert a column', async () => {
    const results = [
      ['amount', 'javaType="double"'],
      ['i', 'jdbcType="BOOLEAN"'],
      ['big', 'javaType="java.lang.String"'],
      ['day', 'javaType="java.util.Date"'],
      ['moment', 'javaType="java.time.LocalDate"'],
      ['ratio', 'javaType="BigDecimal"'],
    ];
    const xml = `<resultMap id="r" type="T" autoMapping="false">${results.map(([name, type]) => `<result column="${name}" property="${name}" ${type}/>`).join('')}</resultMap><select id="q" resultMap="r">select * from v</select>`;
    expect(await (await holding(db, ROW, xml)).selectOne('q')).toEqual({
      amount: 1234.5,
      i: true,
      big: '9007199254740993',
      day: new Date('2024-02-29T00:00:00Z'),
      moment: '2024-03-31',
      ratio: '1.1',
    });
  });

  test('a column that is not of its type is named, and its value is not', async () => {
    const error = await expectFailure(
      (
        await holding(db, { label: 'secret' }, '<select id="q" resultType="int">select label from v</select>')
      ).selectOne('q'),
      'INVALID_RESULT',
      '"label"',
      'number',
    );
    expect(error.message).not.toContain('secret');
  });

  test('a handler is found by class, name, javaType and column type', async () => {
    const xml = `<resultMap id="r" type="T"><result column="a" property="a" typeHandler="com.acme.MoneyHandler"/><result column="b" property="b" javaType="com.acme.Money"/></resultMap>
      <select id="q" resultMap="r">select amount as a, amount as b, amount as c from v where amount = #{lone}</select>`;
    const factory = await holding(db, { amount: new Money(1250) }, xml, { typeHandlers: { MoneyHandler: money } });
    expect(await factory.selectOne('q', new Money(1250))).toEqual({
      a: new Money(1250),
      b: new Money(1250),
      c: '12.50',
    });
    const byColumn = await db.factory(XML, {
      typeHandlers: { decimals: { columnTypes: ['DECIMAL'], fromDatabase: Number } },
    });
    expect(await byColumn.selectOne('one', 'amount')).toBe(12.5);
  });

  test('enums are stored by name or by position', async () => {
    enum Color {
      Red = 10,
      Green = 20,
    }
    const ordinal = 'org.apache.ibatis.type.EnumOrdinalTypeHandler';
    const factory = await db.factory(
      `<insert id="add">insert into v (label, i) values (#{c, javaType=Color}, #{c, javaType=Color, typeHandler=${ordinal}})</insert>
      <resultMap id="r" type="T"><result column="label" property="a" javaType="com.acme.Color"/><result column="i" property="b" javaType="Color" typeHandler="${ordinal}"/></resultMap>
      <select id="q" resultMap="r">select label, i from v</select>`,
      { types: { Color } },
    );
    await factory.insert('add', Color.Green);
    expect([await db.rows('select label, i from v'), await factory.selectOne('q')]).toEqual([
      [{ label: 'Green', i: 1 }],
      { a: 20, b: 20 },
    ]);
    await expectFailure(factory.insert('add', 3), 'INVALID_PARAMETER', 'Red, Green');
  });

  test('a handler that nobody registered stops the start', async () => {
    await expectFailure(
      db.factory('<select id="q">select #{a, typeHandler=com.acme.Nope}</select>'),
      'UNKNOWN_REFERENCE',
      'com.acme.Nope',
      'typeHandlers',
    );
  });
});
