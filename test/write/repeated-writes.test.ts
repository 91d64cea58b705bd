import { eachDatabase, expectFailure, factoryOn, gate, SERVER_DATABASES } from '../support';
import { cdata, generateCases, GENERATED_TIMEOUT_MS } from '../support/generated';
import { relayTo } from '../support/relay';

const range = (count, make) => Array.from({ length: count }, (_, at) => make(at));

eachDatabase('batches that travel together', (db) => {
  const COLUMNS = `id int primary key, n int not null check (n < 1000), note varchar(300), price decimal(30, 4),
    big bigint, ratio double precision, flag boolean, at DATETIME, data BYTES, doc json`;
  const ROWS = `insert into thing (id, n, note) values ${range(12, (at) => `(${at + 1}, ${at % 4}, 'n${at}')`)}`;

  const VALUES = {
    n: [0, 1, 2, 3, -5, 7],
    note: ['a', '', 'NULL', `"{a,b}" \\ '?' $1`, 'é😀'.repeat(60), ' x ', null],
    price: ['12345678901234567890.1234', '0.5', '-3', null],
    big: [2n ** 62n, -(2n ** 63n), 5n, null],
    ratio: [0.1, -2.5e-7, 3, null],
    flag: [true, false, null],
    at: [new Date('2024-02-29T10:30:00.123Z'), new Date('1969-12-31T23:59:59Z'), null],
    data: [Buffer.from([0, 255, 39]), Buffer.alloc(0), Buffer.alloc(300, 7), null],
    doc: [{ a: ['"', 1] }, [], null],
  };

  function batchOf({ pick, between, listOf }) {
    const columns = [...new Set(listOf(1, 4, () => pick(...Object.keys(VALUES).slice(1))))];
    const assignments = columns.map((column) => `${column} = #{${column}}`).join(', ');
    const where = pick(
      'id = #{id}',
      'id = #{id}',
      'n = #{n}',
      'id > #{id} and n <> #{n}',
      'id in (#{id}, #{n})',
      'note = #{note} or id = #{id}',
      '#{n} = 1',
      '(#{note} is null or id = #{id})',
      'id between #{n} and #{id}',
    );
    const insert = `insert into thing (id, n, ${columns}) values (#{fresh}, #{n}, ${columns.map((column) => `#{${column}}`)})`;
    const sql = pick(
      `update thing set ${assignments} where ${where}`,
      `update thing set n = n + #{n}, ${assignments} where ${where}`,
      `update thing set n = n * 3 + 1, note = coalesce(#{note}, note) where ${where}`,
      `update thing set n = (select m from (select max(n) + 1 as m from thing) t) where ${where}`,
      `delete from thing where ${where}`,
      insert,
      insert,
      `${insert.replace('#{fresh}', '#{id}')} ${db.pick({ mysql: 'on duplicate key update', other: 'on conflict (id) do update set' })} n = thing.n + 1`,
    );
    const items = listOf(8, 16, (at) => ({
      ...Object.fromEntries(Object.entries(VALUES).map(([name, values]) => [name, pick(...values)])),
      id: between(1, 14),
      fresh: between(0, 60) === 0 ? 1 : 100 + at,
      // Now and then, a value that fails, or that is of another type than its neighbours.
      ...pick(...range(40, () => ({})), { n: null }, { n: 5000 }, { price: 1.25 }, { big: 7 }, { note: 5 }),
    }));
    return { sql, items };
  }

  test(
    'they store and count what the items do one by one, and fail as those do',
    async () => {
      await db.tables({ thing: COLUMNS });
      const cases = generateCases(70, batchOf);
      const factory = await db.factory(
        cases.map(({ sql }, at) => `<update id="w${at}">${cdata(sql)}</update>`).join(''),
      );
      let together = 0;
      for (const [at, batch] of cases.entries()) {
        async function outcome(merge) {
          await db.run('delete from thing', ROWS);
          factory.statements.length = 0;
          const result = await factory.batch(`w${at}`, batch.items, { merge }).catch(({ code }) => code);
          if (typeof result === 'number' && factory.statements.length <= 2) together += merge ? 1 : Infinity;
          const rows = await db.rows('select * from thing order by id');
          return { sql: batch.sql, result, rows: rows.map((row) => ({ ...row, big: String(row.big) })) };
        }
        expect(await outcome(true)).toEqual(await outcome(false));
      }
      expect(together / cases.length).toBeGreaterThan(db.pick({ sqlite: 0.03, other: 0.5 }));
      expect(together).toBeLessThan(cases.length);
    },
    GENERATED_TIMEOUT_MS,
  );
});

eachDatabase(
  'batches of updates',
  (db) => {
    const XML = `<update id="add">update counter set n = n + #{n} where id = #{id}</update>`;
    const changes = (count, change = {}) => range(count, (at) => ({ id: 1 + (at % 10), n: 1, ...change[at] }));
    const sum = async () => Number((await db.column('select sum(n) from counter'))[0]);
    beforeEach(() =>
      db.tables(
        { counter: 'id int primary key, n int not null' },
        `insert into counter values ${range(10, (at) => `(${at + 1}, 0)`)}`,
      ),
    );

    test('they take few round trips', async () => {
      const relay = await relayTo(db.url);
      const factory = await factoryOn(relay.url, XML);
      relay.roundTrips = 0;
      expect([await factory.batch('add', changes(2500)), await sum()]).toEqual([2500, 2500]);
      const [version] = await db.column('select version()');
      // MySQL has no bulk command.
      if (/MariaDB|PostgreSQL/.test(version)) expect(relay.roundTrips).toBeLessThan(30);
      await factory.close();
      await relay.close();
    });

    test("a later item's failure is its own, and the transaction cannot commit the items before it", async () => {
      const factory = await db.factory(XML);
      const work = () => expectFailure(factory.batch('add', changes(20, { 15: { n: null } })), 'NOT_NULL_VIOLATION');
      await expectFailure(factory.transaction(work), 'TRANSACTION_ABORTED');
      expect(await sum()).toBe(0);
    });

    test('after a deadlock in the middle, none of the rest is stored', async () => {
      const factory = await db.factory(XML);
      await db.run(`insert into counter values ${range(100, (at) => `(${at + 11}, 0)`)}`);
      const holdsFive = gate();
      // It has written more, so MySQL picks the batch as the victim. PostgreSQL picks whichever looks first.
      const rival = factory.transaction(async () => {
        await factory.batch(
          'add',
          range(100, (at) => ({ id: at + 11, n: 1000 })),
        );
        await factory.update('add', { id: 5, n: 1000 });
        holdsFive.open();
        while ((await db.rows('select id from counter where id = 4 for update skip locked')).length > 0);
        await factory.update('add', { id: 1, n: 1000 });
        return 102_000;
      });
      await holdsFive.opened;
      const outcomes = await Promise.allSettled([rival, factory.batch('add', changes(10))]);
      expect(outcomes.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['DEADLOCK']);
      expect(await sum()).toBe(outcomes[0].value ?? outcomes[1].value);
    });

    test('under a time limit, each item has its own', async () => {
      const factory = await db.factory(XML);
      await factory.batch('add', changes(20), { timeoutMs: 20_000 });
      expect(factory.statements).toHaveLength(20);
    });
  },
  SERVER_DATABASES,
);
