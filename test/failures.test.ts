import { createPool } from 'mysql2/promise';
import { Pool } from 'pg';
import { createSessionFactory } from '../src';
import {
  collect,
  eachDatabase,
  eventually,
  expectFailure,
  factoryOn,
  gate,
  inProcess,
  SERVER_DATABASES,
  sleep,
} from './support';
import { BLOG, blogTables } from './support/blog';
import { relayTo } from './support/relay';
import { createDatabase, direct, freePort, installed, starters, startMariadb } from './support/servers';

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

  test('close drains, and the process then exits by itself', async () => {
    const body = `const forgotten = factory.openSession();
      await forgotten.selectOne('name', 1);
      const running = factory.transaction(async () => { await new Promise((resolve) => setTimeout(resolve, 100)); return factory.insert('add', { name: 'drained' }); });
      const closing = factory.close();
      const refused = await factory.selectOne('name', 1).catch((error) => error.code);
      await closing;
      return [await running, refused, factory.poolStats().open];`;
    expect((await inProcess({ url: db.url }, BLOG, body)).result).toEqual([1, 'CLOSED', 0]);
  });

  test('close cuts off what will not finish', async () => {
    const factory = await db.factory(BLOG);
    const [written, closed] = [gate(), gate()];
    const stuck = factory.transaction(() =>
      factory
        .insert('add', { name: 'lost' })
        .then(written.open)
        .then(() => closed.opened),
    );
    await written.opened;
    await factory.close({ timeoutMs: 20 });
    closed.open();
    await expectFailure(stuck, 'CONNECTION_LOST');
    expect(await db.column('select count(*) from author')).toEqual([3]);
  });

  test('50,000 shapes exhaust neither the server nor our memory', async () => {
    const body = `const heap = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20);
      const run = (from, count) => Promise.all([0, 1, 2, 3].map(async (lane) => {
        for (let n = from + lane; n < from + count; n += 4) if ((await factory.selectOne('q', { n, one: 1 })) !== n + 1) throw new Error('wrong');
      }));
      await run(0, 20000);
      const before = heap();
      await run(20000, 30000);
      return heap() - before;`;
    const { result } = await inProcess(
      { url: db.url },
      '<select id="q" resultType="int">select ${n} + #{one} as c${n}</select>',
      body,
      { flags: ['--expose-gc'] },
    );
    expect(result).toBeLessThan(10);
  }, 120_000);

  test('a signal that is already aborted runs nothing', async () => {
    await expectFailure(
      (await db.factory(BLOG)).update('rename', { id: 1, name: 'x' }, { signal: AbortSignal.abort() }),
      'ABORTED',
    );
    expect(await db.column('select name from author where id = 1')).toEqual(['Ann']);
  });
});

eachDatabase(
  'failures',
  (db) => {
    const pause = (seconds) =>
      db.pick({ mysql: `sleep(${seconds}) = 0`, postgresql: `pg_sleep(${seconds}) is not null` });
    const XML = `${BLOG}
    <select id="slow" resultType="int">select 1 from author where id = 1 and ${pause(30)}</select>
    <update id="slowWrite" timeout="1">update author set name = 'slow' where id = 1 and ${pause(30)}</update>
    <select id="self" resultType="int">select ${db.pick({ mysql: 'connection_id()', postgresql: 'pg_backend_pid()' })}</select>`;
    const sleepers = () =>
      db.column(
        db.pick({
          mysql: "select id from information_schema.processlist where db = database() and state = 'User sleep'",
          postgresql: "select pid from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'",
        }),
      );
    const kill = (id) =>
      direct(db.url, db.pick({ mysql: `kill ${id}`, postgresql: `select pg_terminate_backend(${id})` }));
    let relay;
    beforeEach(async () => {
      await blogTables(db);
      relay = await relayTo(db.url);
    });
    afterEach(() => relay.close());

    test('timeout, timeoutMs and signal stop the statement on the server', async () => {
      const factory = await db.factory(XML);
      await using session = factory.openSession();
      const connection = await session.selectOne('self');
      await expectFailure(session.selectOne('slow', null, { timeoutMs: 50 }), 'TIMEOUT', '50 ms');
      await expectFailure(session.selectOne('slow', null, { signal: AbortSignal.timeout(50) }), 'ABORTED');
      await expectFailure(collect(factory.selectCursor('slow', null, { timeoutMs: 50 })), 'TIMEOUT');
      expect(await expectFailure(session.update('slowWrite'), 'TIMEOUT', '1000 ms')).toMatchObject({
        outcomeUnknown: false,
      });
      expect([await sleepers(), await session.selectOne('name', 1), await session.selectOne('self')]).toEqual([
        [],
        'Ann',
        connection,
      ]);
    });

    test('a lock that is not granted in time is a timeout', async () => {
      const factory = await db.factory(XML);
      await using holder = factory.openSession({ autoCommit: false });
      await holder.update('rename', { id: 1, name: 'held' });
      await expectFailure(factory.update('rename', { id: 1, name: 'late' }, { timeoutMs: 100 }), 'TIMEOUT');
      await holder.rollback();
      expect(await factory.selectOne('name', 1)).toBe('Ann');
    });

    test('a server that does not answer leaves the outcome unknown', async () => {
      const factory = await factoryOn(relay.url, XML);
      relay.frozen = true;
      expect(
        await expectFailure(factory.update('rename', { id: 1, name: 'x' }, { timeoutMs: 20 }), 'TIMEOUT'),
      ).toMatchObject({ outcomeUnknown: true });
      relay.frozen = false;
      expect(await factory.selectOne('name', 2)).toBe('Bo');
    });

    test('a killed connection is reported once, and then replaced', async () => {
      const factory = await db.factory(XML);
      await using session = factory.openSession();
      await kill(await session.selectOne('self'));
      await expectFailure(session.selectOne('self'), 'CONNECTION_LOST');
      expect(await session.selectOne('name', 1)).toBe('Ann');

      const cursor = expectFailure(collect(factory.selectCursor('slow')), 'CONNECTION_LOST');
      await kill(await eventually(async () => (await sleepers())[0].toString()));
      await cursor;
      await kill(await factory.selectOne('self'));
      expect(await factory.selectOne('name', 1)).toBe('Ann');
    });

    test('a transaction does not go on after its connection is killed', async () => {
      const factory = await db.factory(XML);
      await expectFailure(
        factory.transaction(async () => {
          await factory.insert('add', { name: 'lost' });
          await kill(await factory.selectOne('self'));
          await expectFailure(factory.insert('add', { name: 'second' }), 'CONNECTION_LOST');
          await expectFailure(factory.insert('add', { name: 'third' }), 'TRANSACTION_ABORTED');
        }),
        'TRANSACTION_ABORTED',
      );
      expect([await db.column('select count(*) from author'), factory.poolStats().inUse]).toEqual([[3], 0]);
    });

    test('a connection lost during commit is an unknown outcome, and is not retried', async () => {
      const factory = await factoryOn(relay.url, XML);
      let runs = 0;
      const work = () => factory.insert('add', { name: `run ${++runs}` }).then(() => (relay.cutAfter = 'commit'));
      expect(await expectFailure(factory.transaction(work, { retries: 3 }), 'COMMIT_UNKNOWN')).toMatchObject({
        outcomeUnknown: true,
      });
      expect(runs).toBe(1);
    });

    test('a write whose answer is lost is never sent again', async () => {
      const factory = await factoryOn(relay.url, '<insert id="q">insert into post (title) values (#{title})</insert>');
      relay.cutAfter = 'only once';
      expect(await expectFailure(factory.insert('q', 'only once'), 'CONNECTION_LOST', 'may or may not')).toMatchObject({
        outcomeUnknown: true,
      });
      await sleep(100);
      expect((await db.column("select id from post where title = 'only once'")).length).toBeLessThanOrEqual(1);
    });

    test('no message holds the password', async () => {
      const url = Object.assign(new URL(db.url), { password: 'hunter2', port: await freePort() }).href;
      for (const given of [url, url.replace('hunter2', 'hunter2#x'), url.replace(/^\w+/, 'oracle')]) {
        expect((await createSessionFactory({ url: given }).catch((error) => error)).message).toMatch(
          /^(?!.*hunter2).*(Cannot connect|Percent-encode|not supported)/s,
        );
      }
    });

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

const NOTES = `<select id="read" resultType="string">select body from note</select><update id="write">update note set body = #{body}</update>
  <select id="locking" resultType="string">select body from note for update</select>`;
const createNotes = (url) => direct(url, 'create table note (body varchar(20))', "insert into note values ('first')");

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

(installed.mysql ? test : test.skip)('replicas answer plain reads, on real replication', async () => {
  const [primary, replica] = await Promise.all([
    startMariadb('--log-bin=log', '--server-id=1'),
    startMariadb('--server-id=2', '--skip-slave-start'),
  ]);
  try {
    await direct(
      replica.url,
      `change master to master_host = '127.0.0.1', master_port = ${primary.port}, master_user = 'root'`,
      'start slave',
    );
    const { url } = await createDatabase(primary.url);
    await createNotes(url);
    const replicaUrl = url.replace(`:${primary.port}`, `:${replica.port}`);
    await eventually(async () =>
      expect(await direct(replicaUrl, 'select body from note')).toEqual([{ body: 'first' }]),
    );
    const factory = await factoryOn(
      url,
      [
        NOTES,
        `<mapper namespace="cached"><cache/><select id="note" resultType="string">select body from note</select></mapper>`,
      ],
      { replicas: [replicaUrl] },
    );

    // With replication paused, the answer shows which server gave it.
    await direct(replica.url, 'stop slave');
    await using session = factory.openSession();
    expect(await session.selectOne('read')).toBe('first');
    await session.update('write', 'second');
    expect([await factory.selectOne('read'), await collect(factory.selectCursor('read'))]).toEqual([
      'first',
      ['first'],
    ]);
    const fromPrimary = [
      session.selectOne('read'),
      factory.selectOne('locking'),
      factory.transaction(() => factory.selectOne('read')),
      factory.selectOne('cached.note'),
    ];
    expect(await Promise.all(fromPrimary)).toEqual(['second', 'second', 'second', 'second']);

    await replica.stop();
    expect([await factory.selectOne('read'), factory.poolStats().replicas[0].up]).toEqual(['second', false]);
    await replica.start();
    await eventually(async () => expect(await factory.selectOne('read')).toBe('first'));
    await direct(replica.url, 'start slave');
    await eventually(async () => expect(await factory.selectOne('read')).toBe('second'));
    expect(factory.warnings).toEqual([expect.stringContaining('left out until it is back')]);
  } finally {
    await Promise.all([primary.remove(), replica.remove()]);
  }
});
