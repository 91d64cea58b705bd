import { createPool } from 'mysql2/promise';
import { Pool } from 'pg';
import { eachDatabase, expectFailure, factoryOn, SERVER_DATABASES } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { createNotes, NOTES } from '../support/notes';
import { createDatabase, installed, starters } from '../support/servers';
import { slowBlog } from '../support/slow-statements';

eachDatabase('the pool', (db) => {
  beforeEach(() => blogTables(db));

  test('has a size, an acquire timeout and a bounded queue, and names a session that is held too long', async () => {
    const factory = await db.factory(BLOG, {
      pool: { size: 1, acquireTimeoutMs: 300, maxQueue: 1, leakWarningMs: 50 },
    });
    const forgetfulFunction = () => factory.openSession({ autoCommit: false });
    const session = forgetfulFunction();
    await session.selectOne('name', 1);
    const waiting = factory.insert('add', { name: 'x' });
    await expectFailure(factory.insert('add', { name: 'y' }), 'POOL_QUEUE_FULL');
    expect(factory.poolStats()).toEqual({ size: 1, open: 1, idle: 0, inUse: 1, waiting: 1, replicas: [] });
    await expectFailure(waiting, 'POOL_TIMEOUT', '300 ms');
    await expectFailure(factory.insert('add', { name: 'z' }, { timeoutMs: 20 }), 'TIMEOUT');
    expect(factory.warnings).toEqual([expect.stringMatching(/opened at:\n.*forgetfulFunction/)]);
    await session.close();
    expect([await factory.selectMany('names'), factory.poolStats().idle]).toEqual([['Ann', 'Bo', 'Cy'], 1]);
  });
});

eachDatabase(
  'the pool',
  (db) => {
    const XML = slowBlog(db);
    beforeEach(() => blogTables(db));

    test("a pool of the user's own is borrowed from, and left as it was", async () => {
      const pool =
        db.name === 'mysql'
          ? createPool({ uri: db.url, connectionLimit: 1 })
          : new Pool({ connectionString: db.url, max: 1 });
      const zone = async () =>
        JSON.stringify(
          await pool
            .query(db.pick({ mysql: 'select @@time_zone as zone', postgresql: 'show timezone' }))
            .then((result) => result.rows ?? result[0]),
        );
      const before = await zone();
      const factory = await factoryOn(
        undefined,
        `${XML}<select id="big" resultType="map">select 9007199254740993 as n</select>`,
        { pool, settings: { timezone: '+05:00' } },
      );
      expect([
        await factory.selectOne('big'),
        await factory.transaction(() => factory.insert('add', { name: 'x' })),
      ]).toEqual([{ n: 9007199254740993n }, 1]);
      await expectFailure(factory.selectOne('slow', null, { timeoutMs: 50 }), 'TIMEOUT');
      expect(await zone()).toBe(before);
      await factory.close();
      expect(await zone()).toBe(before);
      await pool.end();
    });
  },
  SERVER_DATABASES,
);

for (const name of SERVER_DATABASES) {
  (installed[name] ? test : test.skip)(`the pool recovers from a restart of ${name}`, async () => {
    const server = await starters[name]();
    try {
      const { url } = await createDatabase(server.url);
      await createNotes(url);
      const factory = await factoryOn(url, NOTES);
      await Promise.all(Array.from({ length: 5 }, () => factory.selectOne('read')));
      await server.crash();
      await expectFailure(factory.selectOne('read'), 'CONNECTION_FAILED');
      await server.start();
      expect([await factory.update('write', 'second'), await factory.selectOne('read')]).toEqual([1, 'second']);
      if (name === 'mysql')
        expect(
          await (
            await factoryOn(url.replace(/:\d+/, ':1'), NOTES, { driverOptions: { socketPath: server.socket } })
          ).selectOne('read'),
        ).toBe('second');
    } finally {
      await server.remove();
    }
  });
}
