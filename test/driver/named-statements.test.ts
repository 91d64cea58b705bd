import { Pool } from 'pg';
import { eachDatabase, eventually, expectFailure, factoryOn, sleep } from '../support';
import { startPgBouncer } from '../support/postgres-failover';
import { direct, findBinary, startPostgres } from '../support/servers';

const XML = `
  <select id="byId" resultType="map">select * from thing where id = #{id}</select>
  <update id="set">update thing set x = #{x} where id = 1</update>
  <select id="named" resultType="int">select count(*) from pg_prepared_statements where statement like #{like}</select>
  <select id="any" resultType="string">\${sql}</select>
  <update id="run">\${sql}</update>`;
const ONE_CONNECTION = { pool: { size: 1 }, cache: false };

eachDatabase(
  'named statements',
  (db) => {
    const thing = (type = 'int') =>
      db.tables({ thing: `id int primary key, x ${type}` }, 'insert into thing values (1)');

    test('a statement is kept, unless the setting or its statementType says otherwise', async () => {
      await thing();
      const kept = async (xml, settings) => {
        const factory = await db.factory(xml, { ...ONE_CONNECTION, settings });
        await factory.selectOne('byId', 1);
        return await factory.selectOne('named', '%from thing%');
      };
      expect(await kept(XML)).toBe(1);
      expect(await kept(XML, { namedStatements: false })).toBe(0);
      expect(await kept(XML.replace('id="byId"', 'id="byId" statementType="STATEMENT"'))).toBe(0);
    });

    test('the server holds a bounded number, and none of those that failed', async () => {
      const factory = await db.factory(XML, ONE_CONNECTION);
      for (let n = 0; n < 300; n++) await factory.selectOne('any', `select ${n}`);
      await expectFailure(factory.selectOne('any', 'select 1 / (random() * 0)::int'), 'DATABASE_ERROR');
      expect(await factory.selectOne('named', '%random%')).toBe(0);
      expect(await factory.selectOne('named', '%')).toBeLessThanOrEqual(130);
    });

    /** Runs `work` alone, as the first statement of a transaction, or after a write that has to survive. */
    const PLACES = {
      alone: (_, work) => work(),
      first: (factory, work) => factory.transaction(work),
      later: (factory, work) =>
        factory.transaction(async () => {
          await factory.update('run', 'insert into thing values (2)');
          const result = await work();
          expect(await factory.selectOne('any', 'select count(*) from thing')).toBe('2');
          return result;
        }),
    };

    describe.each(Object.keys(PLACES))("after another program's ALTER, a statement that runs %s", (place) => {
      test.each([
        ['add column y int default 7', { id: 1, x: null, y: 7 }],
        ['rename x to z', { id: 1, z: null }],
        ['alter id type text', { id: '1', x: null }],
      ])('reads the table as it is after %s', async (change, row) => {
        await thing();
        const factory = await db.factory(XML, ONE_CONNECTION);
        await factory.selectOne('byId', 1);
        await db.run(`alter table thing ${change}`);
        expect(await PLACES[place](factory, () => factory.selectOne('byId', 1))).toEqual(row);
      });

      test.each([
        ['int', 1, 'bigint', 2 ** 40, '1099511627776'],
        ['int', 1, 'text', '007', '007'],
        ['text', '1', 'int', '2', '2'],
        ['real', 1.5, 'double precision', 0.1234567890123, '0.1234567890123'],
        ['date', '2024-01-01', 'timestamp', new Date('2024-01-02T03:04:05Z'), '2024-01-02 03:04:05'],
        ['boolean', true, 'text', 'yes', 'yes'],
        ['numeric', 1, 'text', '1e3', '1e3'],
      ])('stores a whole value in what was %s', async (before, first, after, value, stored) => {
        await thing(before);
        const factory = await db.factory(XML, ONE_CONNECTION);
        await factory.update('set', { x: first });
        await db.run(`alter table thing alter x type ${after} using null`);
        await PLACES[place](factory, () => factory.update('set', { x: value }));
        expect(await db.column('select x::text from thing where id = 1')).toEqual([stored]);
      });
    });

    test.each(['deallocate all', "do 'begin execute ''deallocate all''; end'"])(
      'they come back after %s',
      async (sql) => {
        await thing();
        const factory = await db.factory(XML, ONE_CONNECTION);
        await factory.selectOne('byId', 1);
        await factory.update('run', sql);
        expect(await factory.transaction(() => factory.selectOne('byId', 1))).toEqual({ id: 1, x: null });
      },
    );

    test('a first statement that is sent again is still inside its transaction, of the same isolation', async () => {
      await thing();
      const factory = await db.factory(XML, ONE_CONNECTION);
      await factory.update('set', { x: 1 });
      await db.run('alter table thing alter x type bigint');
      const work = async () => {
        await factory.update('set', { x: 2 ** 40 });
        throw new Error(await factory.selectOne('any', 'show transaction_isolation'));
      };
      await expect(factory.transaction(work, { isolation: 'serializable' })).rejects.toThrow(/^serializable$/);
      expect(await db.column('select x::int from thing')).toEqual([1]);
    });

    test('a true error at the Bind is reported, and aborts the transaction as ever', async () => {
      await thing();
      const factory = await db.factory(XML, ONE_CONNECTION);
      await factory.update('set', { x: 1 });
      const work = async () => {
        await expectFailure(factory.update('set', { x: 2 ** 40 }), 'DATABASE_ERROR', 'out of range');
      };
      await expectFailure(factory.transaction(work), 'TRANSACTION_ABORTED');
    });

    test('a write that fails while it runs is not sent again', async () => {
      await db.run('drop sequence if exists tries', 'create sequence tries');
      const factory = await db.factory(XML, ONE_CONNECTION);
      const sql = "select 1 / (2 - nextval('tries'))";
      await factory.selectOne('any', sql);
      await expectFailure(factory.selectOne('any', sql), 'DATABASE_ERROR', 'division by zero');
      expect(await db.column('select last_value from tries')).toEqual([2]);
    });

    test('literals that the server reads while parsing follow the clock and the time zone', async () => {
      const factory = await db.factory(XML, ONE_CONNECTION);
      const now = () => factory.selectOne('any', "select 'now'::timestamp::text");
      const before = await now();
      await sleep(5);
      expect(await now()).not.toBe(before);

      const epoch = () => factory.selectOne('any', "select extract(epoch from '1970-01-01'::timestamptz)::int");
      expect(await epoch()).toBe('0');
      const inOslo = () => factory.update('run', "set local time zone 'Europe/Oslo'").then(epoch);
      expect([await factory.transaction(inOslo), await epoch()]).toEqual(['-3600', '0']);
    });

    test.each([false, true])("a user's own client comes back as it was, with pipeline: %s", async (pipeline) => {
      await thing();
      const pool = new Pool({ connectionString: db.url, max: 1, pipeline });
      const notices = [];
      pool.on('connect', (client) => client.on('notice', ({ message }) => notices.push(message)));
      const factory = await factoryOn(undefined, XML, { pool });
      expect(await factory.selectOne('byId', 1)).toEqual({ id: 1, x: null });
      await factory.update('run', "do 'begin raise notice ''hello''; end'");
      await factory.close();
      const client = await pool.connect();
      expect((await client.query('select name from pg_prepared_statements')).rows).toEqual([]);
      expect([client.pipeline, notices]).toEqual([pipeline, ['hello']]);
      client.release();
      await pool.end();
    });

    test('values of any size and script are read whole', async () => {
      const factory = await db.factory(XML);
      const sql = "select repeat('aé😀', n * n * n) from generate_series(0, 70) n";
      const expected = Array.from({ length: 71 }, (_, n) => 'aé😀'.repeat(n ** 3));
      expect((await factory.selectMany('any', sql)).every((text, n) => text === expected[n])).toBe(true);
      expect(await factory.selectMany('any', 'select unnest(array[-2147483648, -1, 0, 2147483647])')).toEqual([
        '-2147483648',
        '-1',
        '0',
        '2147483647',
      ]);
    });

    test('COPY from the client fails, and leaves the connection usable', async () => {
      await thing();
      const factory = await db.factory(XML, ONE_CONNECTION);
      await expectFailure(factory.update('run', 'copy thing from stdin'), 'TIMEOUT', 'no data to copy');
      expect(await factory.update('run', 'copy thing to stdout')).toBe(1);
      expect(await factory.selectOne('byId', 1)).toEqual({ id: 1, x: null });
    });

    test("pg's query_timeout ends only the statement that passes it", async () => {
      const factory = await factoryOn(`${db.url}?query_timeout=1500`, XML, ONE_CONNECTION);
      const self = () => factory.selectOne('any', 'select pg_backend_pid()');
      const first = await self();
      await sleep(1600);
      expect(await self()).toBe(first);
      await expectFailure(factory.update('run', "do 'begin perform pg_sleep(2); end'"), 'CONNECTION_LOST');
      await eventually(async () => expect(await self()).not.toBe(first));
    });
  },
  ['postgresql'],
);

(findBinary('pgbouncer') && findBinary('initdb') ? test : test.skip)('behind PgBouncer, nothing is named', async () => {
  const server = await startPostgres();
  const bouncer = await startPgBouncer(server, { poolSize: 2 });
  try {
    await direct(server.url, 'create table thing (id int, x int)', 'insert into thing select generate_series(1, 40)');
    const factory = await factoryOn(bouncer.url, XML);
    const ids = Array.from({ length: 40 }, (_, at) => at + 1);
    const rows = await Promise.all(ids.map((id) => factory.transaction(() => factory.selectOne('byId', id))));
    expect(rows.map(({ id }) => id)).toEqual(ids);
    expect(
      await factory.batch(
        'set',
        ids.map((x) => ({ x })),
      ),
    ).toBe(40);
    expect(await factory.selectOne('named', '%')).toBe(0);
    await factory.close();
  } finally {
    await bouncer.remove();
    await server.remove();
  }
});
