import { eachDatabase } from '../support';
import { COLUMNS, everyTypeTable, holding, ROW, XML } from './every-type';

eachDatabase('column types', (db) => {
  beforeEach(() => everyTypeTable(db));

  test('each type comes back as it went in', async () => {
    expect(await (await holding(db, ROW)).selectMany('all')).toEqual([ROW]);
  });

  test('null and undefined are NULL', async () => {
    const factory = await holding(db, { i: 1, big: undefined, doc: null });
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
    const factory = await holding(db, { i: 5, big: 5 }, '', { settings: { bigint } });
    expect(await Promise.all(['i', 'big', 'count(*)'].map((column) => factory.selectOne('one', { column })))).toEqual([
      5,
      big,
      count,
    ]);
  });

  test('calculations stay exact', async () => {
    const factory = await holding(
      db,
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
        db,
        { amount: '123456789012345678.10' },
        '<update id="more">update v set amount = amount + #{n}</update>',
      );
      await factory.update('more', '0.01');
      expect(await factory.selectOne('one', 'amount')).toBe('123456789012345678.11');
    });
  }

  test('an alias keeps its letter case, and a selected value its type', async () => {
    const factory = await holding(
      db,
      ROW,
      '<select id="q" resultType="T">select i as userId, i nextId, #{n} as n from v</select>',
    );
    expect(await factory.selectOne('q', 5)).toEqual({ userId: -7, nextId: -7, n: 5 });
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
