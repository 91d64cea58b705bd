import fc from 'fast-check';
import { Zone } from '../../src/values/zone';
import { eachDatabase, inProcess } from '../support';
import { everyTypeTable, holding, XML } from './every-type';

eachDatabase('time zones', (db) => {
  beforeEach(() => everyTypeTable(db));

  test.each([
    ['+08:00', '2024-03-31 09:30:00'],
    ['-03:30', '2024-03-30 22:00:00'],
    ['Asia/Tokyo', '2024-03-31 10:30:00'],
  ])('timezone %s', async (timezone, wallClock) => {
    const moment = new Date('2024-03-31T01:30:00Z');
    const now = db.pick({ sqlite: 'moment', other: 'localtimestamp' });
    const factory = await holding(
      db,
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
});

test('wall-clock arithmetic agrees with Date', () => {
  const dates = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(dates, (date) => new Zone('UTC').read(new Zone('UTC').write(date)).getTime() === date.getTime()),
    { seed: 3, numRuns: 2000 },
  );
});
