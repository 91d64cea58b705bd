import { eachDatabase, expectFailure, SERVER_DATABASES, sleep } from '../support';

const XML = '<update id="run">${sql}</update><select id="ask" resultType="string">${sql}</select>';

eachDatabase('set-up SQL', (db) => {
  test('runs on each connection, and a fault in it stops the factory', async () => {
    const setupSql = ['create temporary table mine (n int)', 'insert into mine values (7)'];
    const factory = await db.factory(XML, { pool: { setupSql } });
    expect(await Promise.all([1, 2, 3].map(() => factory.selectOne('ask', 'select n from mine')))).toEqual([
      '7',
      '7',
      '7',
    ]);
    await expectFailure(db.factory(XML, { pool: { setupSql: 'nonsense' } }), 'CONNECTION_FAILED', 'pool.setupSql');
    await expectFailure(db.factory(XML, { pool: { setupSql: 'begin' } }), 'CONNECTION_FAILED', 'must not begin');
  });
});

eachDatabase(
  'renewing connections',
  (db) => {
    const idOf = (caller) =>
      caller.selectOne('ask', db.pick({ mysql: 'select connection_id()', postgresql: 'select pg_backend_pid()' }));
    const DEMOTE = db.pick({
      mysql: 'set session transaction read only',
      postgresql: 'set default_transaction_read_only = on',
    });
    const WRITE = 'insert into item values (1)';
    beforeEach(() => db.tables({ item: 'n int' }));

    test('a connection is replaced after its lifetime, but never under a session', async () => {
      const factory = await db.factory(XML, { pool: { size: 1, maxLifetimeMs: 100 } });
      const session = factory.openSession();
      const first = await idOf(session);
      await sleep(150);
      expect(await idOf(session)).toBe(first);
      await session.close();
      const second = await idOf(factory);
      await sleep(150);
      expect(new Set([first, second, await idOf(factory)]).size).toBe(3);
    });

    test.each([
      ['a call', (factory) => factory.update('run', WRITE)],
      ['a transaction', (factory) => factory.transaction(() => factory.update('run', WRITE))],
    ])('a connection that has turned read-only fails %s once, and is replaced', async (_, write) => {
      const factory = await db.factory(XML, { pool: { size: 1 } });
      await factory.update('run', DEMOTE);
      await expectFailure(write(factory), 'DATABASE_ERROR');
      expect(await write(factory)).toBe(1);
    });

    test('a write in a transaction that asked to be read-only costs no connection', async () => {
      const factory = await db.factory(XML, { pool: { size: 1 } });
      const id = await idOf(factory);
      await expectFailure(
        factory.transaction(() => factory.update('run', WRITE), { readOnly: true }),
        'DATABASE_ERROR',
      );
      expect(await idOf(factory)).toBe(id);
    });
  },
  SERVER_DATABASES,
);
