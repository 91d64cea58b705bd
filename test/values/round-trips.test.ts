import { Column, Entity, Id } from '../../src/entity';
import { eachDatabase, expectFailure } from '../support';
import { generateCases, GENERATED_TIMEOUT_MS } from '../support/generated';

const digits = (dice, count) => dice.listOf(count, count, () => dice.between(0, 9)).join('');
const sign = (dice) => dice.maybe('-');
const text = (dice) =>
  dice.listOf(0, 5, () => dice.pick('a', 'É', ' ', '😀', "''", '"', ',', '{', 'NULL', '0')).join('');
const day = (dice) => `${dice.between(1971, 2037)}-0${dice.between(1, 9)}-1${dice.between(0, 9)}`;
const clock = (dice) =>
  `0${dice.between(0, 9)}:30:0${dice.between(0, 9)}${dice.pick('', '.5', '.123', `.${digits(dice, 6)}`)}`;
// The clocks of Oslo skipped the second of these.
const moment = (dice) => dice.pick(`${day(dice)} ${clock(dice)}`, '2024-03-31 02:30:00');
const fraction = (dice) =>
  `${sign(dice)}${dice.between(1, 999)}.${digits(dice, dice.between(1, 9))}e${dice.between(-9, 12)}`;
const hex = (dice) => dice.listOf(0, 4, () => dice.pick('00', 'ff', '27', '5c')).join('');
const json = (dice) =>
  dice.pick(
    '[]',
    '{}',
    'true',
    'false',
    '1.5',
    '7',
    '"a b"',
    '[1, [2, {"a": null}]]',
    '{"b": 1, "a": [true]}',
    `{"n": 0.${digits(dice, 25)}1}`,
    `[9${digits(dice, 19)}]`,
  );
const quote = (make) => (dice) => `'${make(dice)}'`;
const one =
  (...choices) =>
  (dice) =>
    dice.pick(...choices);
const arrayOf = (make, type) => (dice) =>
  `array[${dice.listOf(0, 3, () => dice.pick(make(dice), 'null')).join(', ')}]::${type}[]`;

/** For each column type, how to write a random value of it. */
const EVERYWHERE = {
  smallint: (dice) => dice.between(-32_768, 32_767),
  bigint: (dice) => `${sign(dice)}${dice.between(1, 8)}${digits(dice, dice.pick(2, 18))}`,
  'decimal(12, 3)': (dice) => `${sign(dice)}${dice.between(1, 99_999)}.${digits(dice, 3)}`,
  'double precision': fraction,
  'varchar(30)': quote(text),
  'char(25)': quote(text),
  text: quote(text),
  date: quote(day),
  boolean: one('true', 'false'),
};
const TYPES = {
  mysql: {
    'bigint unsigned': (dice) => `17${digits(dice, 18)}`,
    'decimal(40, 15)': (dice) => `1${digits(dice, 20)}.${digits(dice, 15)}`,
    float: fraction,
    'bit(1)': one(0, 1),
    'bit(12)': (dice) => dice.between(0, 4095),
    'bit(64)': (dice) => `17${digits(dice, 18)}`,
    'datetime(6)': quote(moment),
    'timestamp(6) null': quote((dice) => `${day(dice)} ${clock(dice)}`),
    'time(6)': quote((dice) => sign(dice) + clock(dice)),
    year: (dice) => dice.between(1901, 2155),
    'varbinary(9)': (dice) => `x'${hex(dice)}'`,
    blob: (dice) => `x'${hex(dice)}'`,
    json: quote(json),
    "enum('2', '1', 'b')": one("'1'", "'2'", "'b'"),
    "set('a', 'b')": one("''", "'a,b'"),
  },
  postgresql: {
    numeric: (dice) => `1${digits(dice, 20)}.${digits(dice, 15)}`,
    real: fraction,
    money: (dice) => `${dice.between(0, 99_999)}.25`,
    'bit(1)': one("b'0'", "b'1'"),
    varbit: one("b'0110'", "b''"),
    timestamp: quote(moment),
    timestamptz: quote(moment),
    time: quote(clock),
    timetz: quote((dice) => `${clock(dice)}+02`),
    interval: quote((dice) => `${dice.between(-9, 9)} months ${clock(dice)}`),
    bytea: (dice) => `'\\x${hex(dice)}'`,
    uuid: quote((dice) => digits(dice, 32)),
    inet: one("'10.0.0.0/8'", "'::1'"),
    int4range: one("'[1,5)'", "'empty'"),
    tsvector: one("'a:1 b'"),
    jsonb: quote(json),
    document: quote(json),
    mood: one("'glad'", "'sad'"),
    'int[]': one("'{}'", "'{1,NULL}'", "'{{1,2},{3,4}}'"),
    'text[]': arrayOf(quote(text), 'text'),
    'real[]': arrayOf(fraction, 'real'),
    'boolean[]': arrayOf(one('true', 'false'), 'boolean'),
    'timestamptz[]': arrayOf(quote(moment), 'timestamptz'),
    'bytea[]': arrayOf((dice) => `'\\x${hex(dice)}'`, 'bytea'),
    'jsonb[]': arrayOf(quote(json), 'jsonb'),
    'mood[]': arrayOf(one("'glad'"), 'mood'),
  },
  sqlite: {
    real: fraction,
    datetime: quote((dice) =>
      dice.pick(moment(dice), `${moment(dice).replace(' ', 'T')}${dice.pick('', 'Z', '+05:30')}`, day(dice)),
    ),
    time: quote(clock),
    blob: (dice) => `x'${hex(dice)}'`,
    json: quote(json),
    '': (dice) => dice.pick(quote(text)(dice), '5', '1.5', "x'00'"),
  },
};

const XML = `
  <select id="read" resultType="map">select id, v from trip where id = #{id}</select>
  <insert id="copy">insert into trip (id, v) values (#{id} + 100, #{v})</insert>
  <update id="set">update trip set v = coalesce(#{v}, v) where id = #{id} + 200</update>
  <select id="same" resultType="int">select t.id from trip t where t.v = #{v} order by id</select>
  <select id="among" resultType="int">select id from trip where v in (#{list}) order by id</select>
  <resultMap id="keyed" type="map"><id property="id" column="id"/><collection property="ids" column="v" select="same"/></resultMap>
  <select id="keyed" resultMap="keyed">select id, v from trip where id = #{id}</select>`;

class Trip {}
Id()(Trip.prototype, 'id');
Column()(Trip.prototype, 'v');
Entity('trip')(Trip);

eachDatabase('round trips', (db) => {
  // MariaDB may lack the tables of named zones.
  const settings = { timezone: db.pick({ mysql: '+02:00', other: 'Europe/Oslo' }) };
  const STORED = db.pick({ mysql: 'concat(hex(v), cast(v as binary))', postgresql: 'v::text', sqlite: 'quote(v)' });
  beforeAll(() =>
    db.run(
      ...db.pick({
        postgresql: ["create type mood as enum ('sad', 'glad')", 'create domain document as jsonb'],
        other: [],
      }),
    ),
  );

  test.each(Object.entries({ ...EVERYWHERE, ...TYPES[db.name] }))(
    'a value of the type "%s" is stored again, found and keyed by as it was read',
    async (type, literal) => {
      const literals = generateCases(8, literal);
      await db.run('drop table if exists trip', `create table trip (id int primary key, v ${type})`);
      const factory = await db.factory(XML, { settings, entities: [Trip] });
      const trips = factory.getRepository(Trip);
      for (const sql of literals) {
        await db.run('delete from trip', `insert into trip values (1, ${sql}), (201, null)`);
        const row = await factory.selectOne('read', 1);
        await factory.insert('copy', row);
        await factory.update('set', row);
        await trips.save({ ...(await trips.selectById(1)), id: 301 });
        const stored = await db.column(`select ${STORED} from trip order by id`);
        expect([sql, stored]).toEqual([sql, Array(4).fill(stored[0])]);
        const found = [
          await factory.selectMany('same', row),
          await factory.selectMany('among', [row.v]),
          (await factory.selectOne('keyed', 1)).ids,
        ];
        expect([sql, found]).toEqual([sql, Array(3).fill([1, 101, 201, 301])]);
      }
    },
    GENERATED_TIMEOUT_MS,
  );

  test('a Date or JSON that was changed after it was read is stored as it now is', async () => {
    await db.run(
      'drop table if exists trip',
      `create table trip (id int, at ${db.pick({ postgresql: 'timestamp', other: 'datetime(6)' })}, doc json)`,
    );
    await db.run(`insert into trip values (1, '2024-05-06 07:08:09.123456', '{"a": 1}')`);
    const factory = await db.factory('<update id="set">update trip set at = #{at}, doc = #{doc}</update>');
    const [row] = await db.rows('select * from trip');
    row.at.setUTCMilliseconds(0);
    row.doc.a = 2;
    await factory.update('set', row);
    expect(await db.rows(`select doc from trip where at = '2024-05-06 07:08:09'`)).toEqual([{ doc: { a: 2 } }]);
  });

  test('JSON that the program has written itself is stored as it is, and an object needs a column that takes it', async () => {
    await db.tables({ trip: 'doc json, note varchar(20)' });
    const factory = await db.factory(`<insert id="doc">insert into trip values (#{doc}, null)</insert>
      <insert id="note">insert into trip (note) values (#{doc})</insert>`);
    await factory.batch('doc', [{ doc: '{"a":1}' }, { doc: { a: 1 } }, { doc: new Set([1n]) }]);
    expect(await db.column('select doc from trip')).toEqual([{ a: 1 }, { a: 1 }, [1]]);
    await expectFailure(factory.insert('note', { doc: { a: 1 } }), 'INVALID_PARAMETER', '#{doc}', 'typeHandler=json');
  });

  if (db.name === 'mysql') {
    test.each(['b', '(select b from trip)', 'max(b)', 'case when id = 1 then b end', 'max(b) over ()'])(
      'a BIT is the same when it is read as %s',
      async (expression) => {
        const read = async (width, value) => {
          await db.tables({ trip: `id int, b bit(${width})` }, `insert into trip values (1, ${value})`);
          return (await db.column(`select ${expression} from trip`))[0];
        };
        expect([await read(1, 0), await read(1, 1), await read(12, 258)]).toEqual([false, true, Buffer.from([1, 2])]);
      },
    );
  }

  if (db.name === 'postgresql') {
    test.each([
      ['int[]', "'[0:1]={7,8}'"],
      ['text[]', "'[-1:0][2:2]={{a},{b}}'"],
      ['jsonb[]', `array['"12"', 'null', null, '0.12345678901234567890123', '"a"', '[1]']::jsonb[]`],
    ])('the %s %s is written back as it was', async (type, literal) => {
      await db.tables({ trip: `v ${type}` }, `insert into trip values (${literal})`);
      const factory = await db.factory('<insert id="q">insert into trip values (#{v})</insert>');
      await factory.insert('q', (await db.rows('select v from trip'))[0]);
      expect(await db.column('select count(*) from trip group by v::text')).toEqual([2]);
    });

    test('an item of JSON that was changed is stored as it now is, and so is an array that has grown', async () => {
      await db.tables({ trip: 'v jsonb[], n int[]' }, `insert into trip values (array['null'::jsonb], '[0:0]={7}')`);
      const [row] = await db.rows('select * from trip');
      row.v[0] = 5;
      row.n.push(8);
      await (await db.factory('<update id="q">update trip set v = #{v}, n = #{n}</update>')).update('q', row);
      expect(await db.column('select concat(v, n) from trip')).toEqual(['{5}{7,8}']);
    });

    test('JSON whose column cannot be told gets advice that works', async () => {
      await db.tables({ trip: 'v jsonb' });
      const factory = await db.factory(`<insert id="bare">insert into trip select #{v}</insert>
        <insert id="told">insert into trip select #{v}::jsonb</insert>`);
      await expectFailure(factory.insert('bare', { v: true }), 'DATABASE_ERROR', 'give its type');
      await factory.insert('told', { v: true });
      expect(await db.column('select v from trip')).toEqual([true]);
    });

    test('an array of boxes is cut at its semicolons, and bound back', async () => {
      await db.tables({ trip: 'v box[]' });
      const v = ['(1,1),(0,0)', '(3,3),(2,2)'];
      await (await db.factory('<insert id="q">insert into trip values (#{v})</insert>')).insert('q', { v });
      expect(await db.column('select v from trip')).toEqual([v]);
    });
  }
});
