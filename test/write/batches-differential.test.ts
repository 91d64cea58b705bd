import { eachDatabase, expectFailure } from '../support';
import { cdata, generateCases, GENERATED_TIMEOUT_MS, quoted } from '../support/generated';

eachDatabase('generated batches', (db) => {
  const q = (name) => (db.name === 'mysql' ? `\`${name}\`` : `"${name}"`);
  const TABLE = q('values');
  const COLUMNS = `id SERIAL, ${q('set')} int not null, note varchar(20), parent int`;
  const NEXT = `select coalesce(max(${q('set')}), 0) + 1 from ${TABLE}`;

  /** Ways to set the table up. In all but `plain`, one insert of many rows may do something else than many of one. */
  const SET_UPS = {
    plain: [`create table ${TABLE} (${COLUMNS})`],
    selfReference: [`create table ${TABLE} (${COLUMNS}, foreign key (parent) references ${TABLE} (id))`],
    ...db.pick({
      mysql: {
        myisam: [`create table ${TABLE} (${COLUMNS}) engine = MyISAM`],
        trigger: [
          `create table ${TABLE} (${COLUMNS})`,
          `create trigger t before insert on ${TABLE} for each row set new.id = if(new.set % 2, new.set * 100 + length(new.note), new.id)`,
        ],
      },
      postgresql: {
        trigger: [
          `create table ${TABLE} (${COLUMNS})`,
          `create trigger t after insert on ${TABLE} execute function bump()`,
        ],
        byDefault: [`create table ${TABLE} (${COLUMNS}, no int default next_no())`],
      },
      sqlite: {
        trigger: [
          `create table ${TABLE} (${COLUMNS})`,
          `create trigger t before insert on ${TABLE} when new."set" = 2 begin select raise(ignore); end`,
        ],
        ignoring: [`create table ${TABLE} (${COLUMNS}, unique (note) on conflict ignore)`],
      },
    }),
  };

  beforeAll(() =>
    db.run(
      ...db.pick({
        mysql: [`create function next_no() returns int reads sql data return (${NEXT})`],
        postgresql: [
          `create function next_no() returns int stable language plpgsql as 'begin return (${NEXT}); end'`,
          `create function bump() returns trigger language plpgsql as 'begin update ${TABLE} set "set" = "set" + 1; return null; end'`,
        ],
        sqlite: [],
      }),
    ),
  );

  function batchOf(dice) {
    const { pick, between, listOf, maybe } = dice;
    const set = pick(
      '#{n}',
      '#{n}',
      '#{n}',
      'abs(#{n} - 5)',
      '7',
      `(select n from (${NEXT.replace(' from', ' as n from')}) m)`,
      db.name === 'sqlite' ? '#{n}' : 'next_no()',
    );
    const note = pick(
      '#{note}',
      "coalesce(#{note}, '),(')",
      "'?'",
      db.pick({ postgresql: 'unnest(array[#{note}::text])', other: '#{note}' }),
    );
    const withId = maybe('id, ', 3);
    const row = `(${withId && '#{id}, '}${set}, ${note}, #{parent})`;
    const sql = `insert into ${quoted(db, dice, 'values')} (${withId}${q('set')}, note, parent) values ${row}${maybe(' -- one row')}`;
    const explicitId = (at) => (db.name === 'postgresql' || between(0, 3) === 0 ? 50 + 10 * at : null);
    const items = listOf(2, 6, (at) => ({
      id: withId ? explicitId(at) : null,
      n: between(0, 14) === 0 ? null : between(1, 4),
      note: pick('a', 'bb', 'ccc', null),
      parent: between(0, 9) === 0 ? 2 : null,
    }));
    return {
      sql,
      items,
      setUp: pick('plain', 'plain', ...Object.keys(SET_UPS)),
      returning: db.name !== 'mysql' || pick(true, false),
    };
  }

  test(
    'a batch stores the rows and gives the keys that single inserts do',
    async () => {
      const cases = generateCases(50, batchOf);
      const factory = await db.factory(
        cases
          .map(({ sql }, at) => `<insert id="i${at}" useGeneratedKeys="true" keyProperty="id">${cdata(sql)}</insert>`)
          .join('') + '<update id="run">${sql}</update>',
      );
      const { driver } = factory.engine;
      const { supportsReturning } = driver;
      let merged = 0;
      for (const [at, batch] of cases.entries()) {
        async function outcome(merge) {
          await db.run(`drop table if exists ${TABLE}`, ...SET_UPS[batch.setUp]);
          factory.engine.schema.clear();
          driver.supportsReturning = supportsReturning && batch.returning;
          const items = structuredClone(batch.items);
          factory.statements.length = 0;
          const result = await factory.batch(`i${at}`, items, { merge }).catch(({ code }) => code);
          const succeeded = typeof result === 'number';
          if (succeeded && factory.statements.length < items.length) merged += merge ? 1 : Infinity;
          const keys = succeeded ? items.map(({ id }) => id) : [];
          return { batch, result, keys, rows: await db.rows(`select * from ${TABLE} order by id`) };
        }
        expect(await outcome(true)).toEqual(await outcome(false));
      }
      expect(merged / cases.length).toBeGreaterThan(0.1);
      expect(merged).toBeLessThan(cases.length);
    },
    GENERATED_TIMEOUT_MS,
  );

  test('merge is an option of batch alone', async () => {
    const factory = await db.factory('<insert id="q">insert into nowhere values (1)</insert>');
    await expectFailure(factory.batch('q', [], { merge: 'no' }), 'INVALID_OPTION', '"merge" must be true or false');
    await expectFailure(factory.insert('q', null, { merge: false }), 'INVALID_OPTION', 'Unknown call option');
  });
});
