import { eachDatabase, expectFailure, inProcess } from './support';

const COLUMNS = ['i', 'big', 'amount', 'ratio', 'day', 'clock', 'moment', 'flag', 'doc', 'bytes', 'label'];
const XML = `
  <insert id="add">insert into v (${COLUMNS}) values (${COLUMNS.map((name) => (name === 'doc' ? '#{doc, typeHandler=json}' : `#{${name}}`))})</insert>
  <select id="all" resultType="map">select * from v</select>
  <select id="one" resultType="object">select \${column} from v</select>`;
const ROW = {
  i: -7,
  big: 9007199254740993n,
  amount: '1234.50',
  ratio: 1.1,
  day: '2024-02-29',
  clock: '23:59:01',
  moment: new Date('2024-03-31T01:30:00.123Z'),
  flag: true,
  doc: { id: 9007199254740993n, tags: ['a', '12345678901234567'] },
  bytes: Buffer.from([0, 255, 39]),
  label: "张三 😀 '; --",
};

class Money {
  constructor(readonly cents) {}
}
const money = {
  type: Money,
  toDatabase: ({ cents }) => (cents / 100).toFixed(2),
  fromDatabase: (text) => new Money(Math.round(text * 100)),
};

eachDatabase('values', (db) => {
  const flag = db.pick({ mysql: 'bit(1)', other: 'boolean' });
  const table = `i int, big bigint, amount decimal(20, 2), ratio ${db.pick({ mysql: 'float', other: 'real' })}, day date, clock time, moment DATETIME, flag ${flag}, doc json, bytes BYTES, label varchar(40)`;
  beforeEach(() => db.tables({ v: table }));

  const holding = async (row, xml = '', options = {}) => {
    const factory = await db.factory(XML + xml, options);
    await factory.insert('add', row);
    return factory;
  };

  test('each type comes back as it went in', async () => {
    expect(await (await holding(ROW)).selectMany('all')).toEqual([ROW]);
  });

  test('null and undefined are NULL', async () => {
    const factory = await holding({ i: 1, big: undefined, doc: null });
    expect(await factory.selectOne('all')).toEqual({
      ...Object.fromEntries(COLUMNS.map((name) => [name, null])),
      i: 1,
    });
  });

  test.each([
    ['auto', 5, 1],
    ['bigint', 5n, 1n],
    ['string', '5', '1'],
  ])('settings.bigint %s', async (bigint, big, count) => {
    const factory = await holding({ i: 5, big: 5 }, '', { settings: { bigint } });
    expect(await Promise.all(['i', 'big', 'count(*)'].map((column) => factory.selectOne('one', { column })))).toEqual([
      5,
      big,
      count,
    ]);
  });

  test('calculations stay exact', async () => {
    const factory = await holding(
      { big: 9007199254740993n, label: 1e15 },
      '<update id="more">update v set big = big + #{n}</update><select id="find" resultType="int">select count(*) from v where big = #{n}</select>',
    );
    await factory.update('more', 2);
    expect(await factory.selectOne('all')).toMatchObject({ big: 9007199254740995n, label: '1000000000000000' });
    expect([
      await factory.selectOne('find', 9007199254740995n),
      await factory.selectOne('find', 9007199254740996n),
    ]).toEqual([1, 0]);
  });

  if (db.name !== 'sqlite') {
    test('a decimal is added as a decimal', async () => {
      const factory = await holding(
        { amount: '123456789012345678.10' },
        '<update id="more">update v set amount = amount + #{n}</update>',
      );
      await factory.update('more', '0.01');
      expect(await factory.selectOne('one', 'amount')).toBe('123456789012345678.11');
    });
  }

  test.each([
    ['+08:00', '2024-03-31 09:30:00'],
    ['-03:30', '2024-03-30 22:00:00'],
    ['Asia/Tokyo', '2024-03-31 10:30:00'],
  ])('timezone %s', async (timezone, wallClock) => {
    const moment = new Date('2024-03-31T01:30:00Z');
    const now = db.pick({ sqlite: 'moment', other: 'localtimestamp' });
    const factory = await holding(
      { moment },
      `<select id="at" resultType="int">select count(*) from v where moment = '${wallClock}'</select>`,
      { settings: { timezone } },
    );
    expect([await factory.selectOne('at'), await factory.selectOne('one', 'moment')]).toEqual([1, moment]);
    if (db.name !== 'sqlite')
      expect(Math.abs((await factory.selectOne('one', now)) - Date.now())).toBeLessThan(600_000);
  });

  if (db.name !== 'mysql') {
    test('a named zone follows summer time', async () => {
      await db.run(
        "insert into v (moment) values ('2024-03-31 01:59:00'), ('2024-03-31 03:00:00'), ('0099-01-01 00:00:00')",
      );
      const [winter, summer, early] = await (
        await db.factory(XML, { settings: { timezone: 'Europe/Oslo' } })
      ).selectMany('one', 'moment');
      expect([winter, summer, early.getUTCFullYear()]).toEqual([
        new Date('2024-03-31T00:59:00Z'),
        new Date('2024-03-31T01:00:00Z'),
        98,
      ]);
    });
  }

  test("the process's zone changes nothing, and neither does a ban on generated code", async () => {
    const body = `await factory.insert('add', { day: '2024-02-29', moment: new Date('2024-03-10T02:30:00Z') });
      const { day, moment } = await factory.selectOne('all'); return [day, moment];`;
    const { result } = await inProcess({ url: db.url }, XML, body, {
      env: { TZ: 'America/New_York' },
      flags: ['--disallow-code-generation-from-strings'],
    });
    expect(result).toEqual(['2024-02-29', '2024-03-10T02:30:00.000Z']);
    expect(await db.column('select moment from v')).toEqual([new Date('2024-03-10T02:30:00Z')]);
  });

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
    expect(await (await holding(ROW, xml)).selectOne('q')).toEqual({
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
      (await holding({ label: 'secret' }, '<select id="q" resultType="int">select label from v</select>')).selectOne(
        'q',
      ),
      'INVALID_RESULT',
      '"label"',
      'number',
    );
    expect(error.message).not.toContain('secret');
  });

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
        await holding(ROW, `<select id="q" resultType="int">select count(*) from v where ${where}</select>`)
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
      ROW,
      `<update id="case">update v set ${column} = case i when -7 then ${bound} end</update>
      <insert id="union">insert into v (${column}) select ${bound} union all select ${bound}</insert>`,
    );
    await factory.update('case', { value });
    await factory.insert('union', { value });
    expect(await factory.selectMany('one', { column })).toEqual([stored, stored, stored]);
  });

  test('an alias keeps its letter case, and a selected value its type', async () => {
    const factory = await holding(
      ROW,
      '<select id="q" resultType="T">select i as userId, i nextId, #{n} as n from v</select>',
    );
    expect(await factory.selectOne('q', 5)).toEqual({ userId: -7, nextId: -7, n: 5 });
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

  test('a handler is found by class, name, javaType and column type', async () => {
    const xml = `<resultMap id="r" type="T"><result column="a" property="a" typeHandler="com.acme.MoneyHandler"/><result column="b" property="b" javaType="com.acme.Money"/></resultMap>
      <select id="q" resultMap="r">select amount as a, amount as b, amount as c from v where amount = #{lone}</select>`;
    const factory = await holding({ amount: new Money(1250) }, xml, { typeHandlers: { MoneyHandler: money } });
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

  if (db.name === 'postgresql') {
    test('arrays, enums and the ? operator', async () => {
      await db.run("create type mood as enum ('ok', 'sad')");
      const factory = await db.factory(
        `<select id="q" resultType="map">select #{ids}::int8[] as ids, array[1.10] as n, array['ok'::mood, null] as moods, '{"a":1}'::jsonb ? #{key} as has limit#{one}</select>`,
      );
      expect(await factory.selectOne('q', { ids: [1, 9007199254740993n], key: 'a', one: 1 })).toEqual({
        ids: [1, 9007199254740993n],
        n: ['1.10'],
        moods: ['ok', null],
        has: true,
      });
    });
  }

  if (db.name === 'mysql') {
    test('our reading of the binary protocol agrees with the text protocol', async () => {
      const values = {
        tinyint: [-128, 127],
        'tinyint unsigned': [0, 255],
        smallint: [-32768, 1],
        'smallint unsigned': [65535, 1],
        mediumint: [-8388608, 1],
        year: [1901, 2155],
        int: [-2147483648, 2147483647],
        'int unsigned': [4294967295, 1],
        bigint: ['-9223372036854775808', -9007199254740991],
        'bigint unsigned': ['18446744073709551615', 4294967296],
        double: [-1e-300, 0.1],
        float: [1.1, -3e38],
        'decimal(30, 9)': ['-123456789012345678901.123456789', 0],
        'bit(1)': [0, 1],
        'bit(12)': [4095, 1],
        date: ["'0001-01-01'", "'9999-12-31'"],
        'datetime(6)': ["'1969-12-31 23:59:59.999999'", "'2000-02-29 00:00:00.120'"],
        datetime: ["'0099-03-01'", "'2100-03-01 01:02:03'"],
        "enum('é', 'b')": [1, 2],
        'varchar(300)': ["''", "repeat('a', 251)"],
        mediumtext: ["repeat('é😀', 20000)", "'plain'"],
        'varbinary(9)': ["x'00ff'", "''"],
        json: [`'{"é": [1]}'`, "'null'"],
      };
      const types = Object.keys(values);
      const rows = [0, 1, 2].map((row) => `(${types.map((type) => values[type][row] ?? 'null')})`);
      await db.tables({ v: types.map((type, at) => `c${at} ${type}`).join() }, `insert into v values ${rows}`);
      const factory = await db.factory(
        `${XML}<select id="text" statementType="STATEMENT" resultType="map">select * from v</select><select id="micros" resultType="string">select c16 from v</select>`,
      );
      expect(await factory.selectMany('all')).toEqual(await factory.selectMany('text'));
      expect(await factory.selectMany('micros')).toEqual([
        '1969-12-31 23:59:59.999999',
        '2000-02-29 00:00:00.120',
        null,
      ]);
    });

    test('a zero date is null, and TINYINT(1) a number', async () => {
      await db.tables({ v: 'moment datetime, day date, flag tinyint(1)' });
      const factory = await db.factory(
        `${XML}<update id="zero">set sql_mode = ''; insert into v values (0, 0, 1)</update>`,
      );
      await factory.update('zero');
      expect(await factory.selectOne('all')).toEqual({ moment: null, day: null, flag: 1 });
    });
  }
});
