import { collect, eachDatabase, expectFailure, factoryOn, SERVER_DATABASES } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { relayTo } from '../support/relay';
import { sleepers, slowBlog } from '../support/slow-statements';

eachDatabase('time limits', (db) => {
  beforeEach(() => blogTables(db));

  test('a signal that is already aborted runs nothing', async () => {
    await expectFailure(
      (await db.factory(BLOG)).update('rename', { id: 1, name: 'x' }, { signal: AbortSignal.abort() }),
      'ABORTED',
    );
    expect(await db.column('select name from author where id = 1')).toEqual(['Ann']);
  });
});

eachDatabase(
  'time limits',
  (db) => {
    const XML = slowBlog(db);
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
      expect([await sleepers(db), await session.selectOne('name', 1), await session.selectOne('self')]).toEqual([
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
  },
  SERVER_DATABASES,
);
