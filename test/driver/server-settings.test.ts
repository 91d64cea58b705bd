import { createPool } from 'mysql2';
import { Pool } from 'pg';
import { collect, eachDatabase, expectFailure, factoryOn } from '../support';
import { RAW } from '../support/loopback';
import { direct, installed, startMariadb } from '../support/servers';

eachDatabase(
  'server settings',
  (db) => {
    const VALUES = `<select id="values" resultType="map">
      select 0.1::float8 + 0.2::float8 as sum, interval '1 day' as span, (#{list}::text[])[1] is null as gap</select>`;

    test("change no value, and a pool of the user's keeps its own", async () => {
      const settings = ['extra_float_digits = -3', 'intervalstyle = iso_8601', 'array_nulls = off'];
      await db.run(...settings.map((setting) => `alter database ${new URL(db.url).pathname.slice(1)} set ${setting}`));
      const pool = new Pool({ connectionString: db.url, max: 1 });
      for (const factory of [await db.factory(VALUES), await factoryOn(undefined, VALUES, { pool })]) {
        expect(await factory.selectOne('values', { list: '{NULL}' })).toEqual({
          sum: 0.1 + 0.2,
          span: '1 day',
          gap: true,
        });
        await factory.close();
      }
      expect((await pool.query('show extra_float_digits')).rows).toEqual([{ extra_float_digits: '-3' }]);
      await pool.end();
    });

    test('bytes are read in either form', async () => {
      const factory = await db.factory(RAW, { pool: { size: 1 } });
      await factory.update('run', 'set bytea_output = escape');
      expect(await factory.selectOne('row', "select '\\x5c7800ff41'::bytea as b")).toEqual({
        b: Buffer.from('5c7800ff41', 'hex'),
      });
    });
  },
  ['postgresql'],
);

(installed.mysql ? describe : describe.skip)('a MariaDB server with settings of its own', () => {
  let server, url;
  beforeAll(async () => {
    server = await startMariadb('--skip-character-set-client-handshake', '--character-set-server=latin1');
    url = server.url.replace(/mysql$/, 'shop');
    await direct(
      server.url,
      'create database shop collate utf8mb4_uca1400_as_cs',
      'create database narrow character set latin1',
      'create table shop.stamps (id int, at timestamp(6) null, wall datetime)',
      "create user rotating@localhost identified by 'first'",
      'grant all on shop.* to rotating@localhost',
      'set global sql_select_limit = 1, global completion_type = 2',
    );
  }, 120_000);
  afterAll(() => server.remove());

  test('text travels whole, and compares as in the database', async () => {
    const factory = await factoryOn(url, RAW);
    expect(await factory.selectOne('row', "select '🍐' as pear, char_length('🍐') as n, 'a' = 'A' as same")).toEqual({
      pear: '🍐',
      n: 1,
      same: 0,
    });
    const narrow = await factoryOn(url.replace(/shop$/, 'narrow'), RAW);
    expect(await narrow.selectOne('ask', "select '🍐'")).toBe('🍐');
  });

  test('a charset in the URL holds, although the server overrules logins', async () => {
    const factory = await factoryOn(`${url}?charset=utf8mb4_bin`, RAW);
    expect(await factory.selectOne('ask', "select concat(@@collation_connection, char_length('🍐'))")).toBe(
      'utf8mb4_bin1',
    );
  });

  test('a collation does not narrow the character set, and a charset that does is a trap', async () => {
    const factory = await factoryOn(`${url}?connectionCollation=utf8_bin`, RAW);
    expect(await factory.selectOne('ask', "select concat(@@collation_connection, hex('🍐'))")).toBe(
      'utf8mb4_binF09F8D90',
    );
    expect((await factoryOn(`${url}?charset=utf8`, RAW)).warnings).toEqual([expect.stringContaining('Use utf8mb4')]);
    await expect(factoryOn(`${url}?charset=latin1`, RAW, { settings: { strict: true } })).rejects.toThrow(
      'Use utf8mb4',
    );
  });

  test('no row is dropped, and COMMIT keeps the connection', async () => {
    const factory = await factoryOn(url, RAW, { pool: { size: 1 } });
    const before = await factory.transaction((session) => session.selectOne('ask', 'select connection_id()'));
    expect(await factory.selectMany('ask', 'select connection_id() union all select 2')).toEqual([before, '2']);
  });

  test("MariaDB's error 4031 is no lost connection", async () => {
    const factory = await factoryOn(url, RAW);
    const trigger = 'create trigger t before insert on stamps for each row follows nothing set @a = 1';
    expect((await expectFailure(factory.update('run', trigger), 'DATABASE_ERROR')).cause.errno).toBe(4031);
  });

  test('a TIMESTAMP from the years of summer time is right without zone tables', async () => {
    const xml = `${RAW}<insert id="add">insert into stamps values (#{id}, #{at}, #{at})</insert>
      <select id="find" resultType="int">select id from stamps where at = #{at}</select>`;
    const settings = { timezone: 'America/Mexico_City' };
    const [utc, zoned] = [await factoryOn(url, xml), await factoryOn(url, xml, { settings })];
    // The second is in the hour that the clocks showed twice.
    const moments = ['2022-07-01T12:00:00Z', '2022-10-30T07:30:00Z', '2024-07-01T12:00:00Z'].map(
      (text) => new Date(text),
    );
    for (const [id, at] of moments.entries()) await zoned.insert('add', { id, at });
    const all = 'select at from stamps order by id';
    const expected = moments.map((at) => ({ at }));
    expect(await utc.selectMany('row', all)).toEqual(expected);
    expect(await zoned.selectMany('row', all)).toEqual(expected);
    expect(await collect(zoned.selectCursor('row', all))).toEqual(expected);
    expect(await zoned.selectOne('find', { at: moments[0] })).toBe(0);
    expect(await utc.selectOne('ask', 'select concat(wall) from stamps where id = 0')).toBe('2022-07-01 07:00:00');
    expect(zoned.warnings).toEqual([expect.stringContaining('until 2022')]);
    await expectFailure(factoryOn(url, xml, { settings: { ...settings, strict: true } }), 'INVALID_OPTION', 'tzinfo');
  });

  test('a password function is asked for each connection', async () => {
    let token = 'first';
    const factory = await factoryOn(`${url}?user=rotating`, RAW, { driverOptions: { password: async () => token } });
    token = 'second';
    await direct(server.url, "alter user rotating@localhost identified by 'second'");
    const ids = await Promise.all([1, 2].map(() => factory.selectOne('ask', 'select connection_id() + sleep(0.3)')));
    expect(new Set(ids).size).toBe(2);
    const silent = { password: () => new Promise(() => {}), connectTimeout: 50 };
    await expectFailure(factoryOn(url, RAW, { driverOptions: silent }), 'CONNECTION_FAILED', 'password function');
  });

  test('a pool from another copy of mysql2 binds exactly, and keeps its settings', async () => {
    let pool;
    jest.isolateModules(() => (pool = jest.requireActual('mysql2').createPool({ uri: url, connectionLimit: 1 })));
    const xml =
      '<select id="sum" resultType="string">select 9007199254740993 + #{n} union all select 2 limit #{n}</select>';
    const factory = await factoryOn(undefined, xml, { pool });
    expect(await factory.selectMany('sum', { n: 2 })).toEqual(['9007199254740995', '2']);
    await factory.close();
    expect((await pool.promise().query('select 1 union all select 2'))[0]).toHaveLength(1);
    await pool.promise().end();
  });

  test('a pool from an old mysql2 is refused before it connects', async () => {
    const pool = createPool({ uri: url, connectAttributes: { _client_version: '3.14.0' } });
    await expectFailure(factoryOn(undefined, RAW, { pool }), 'UNSUPPORTED', 'mysql2 3.14.0');
    await pool.promise().end();
  });
});
