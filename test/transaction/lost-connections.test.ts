import { collect, eachDatabase, eventually, expectFailure, factoryOn, SERVER_DATABASES, sleep } from '../support';
import { blogTables } from '../support/blog';
import { relayTo } from '../support/relay';
import { direct } from '../support/servers';
import { sleepers, slowBlog } from '../support/slow-statements';

eachDatabase(
  'lost connections',
  (db) => {
    const XML = slowBlog(db);
    const kill = (id) =>
      direct(db.url, db.pick({ mysql: `kill ${id}`, postgresql: `select pg_terminate_backend(${id})` }));
    let relay;
    beforeEach(async () => {
      await blogTables(db);
      relay = await relayTo(db.url);
    });
    afterEach(() => relay.close());

    test('a killed connection is reported once, and then replaced', async () => {
      const factory = await db.factory(XML);
      await using session = factory.openSession();
      await kill(await session.selectOne('self'));
      await expectFailure(session.selectOne('self'), 'CONNECTION_LOST');
      expect(await session.selectOne('name', 1)).toBe('Ann');

      const cursor = expectFailure(collect(factory.selectCursor('slow')), 'CONNECTION_LOST');
      await kill(await eventually(async () => (await sleepers(db))[0].toString()));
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
  },
  SERVER_DATABASES,
);
