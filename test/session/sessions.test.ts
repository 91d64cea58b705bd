import { eachDatabase, expectFailure } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { added } from '../support/transactions';

eachDatabase('sessions', (db) => {
  beforeEach(() => blogTables(db));

  test('commit each statement, and run overlapping calls in order', async () => {
    const factory = await db.factory(BLOG);
    const session = factory.openSession();
    const author = { id: 1 };
    const calls = ['x', 'y', 'z'].flatMap((name) => [
      session.update('rename', Object.assign(author, { name })),
      session.selectOne('name', 1),
    ]);
    await Promise.all([
      session.commit(),
      expectFailure(session.rollback(), 'INVALID_CALL', 'autoCommit: false'),
      session.close(),
      session.close(),
    ]);
    expect(await Promise.all(calls)).toEqual([1, 'x', 1, 'y', 1, 'z']);
    await expectFailure(session.selectOne('name', 1), 'CLOSED');
    expect(factory.poolStats().inUse).toBe(0);
  });

  test('with autoCommit: false wait for commit, and warn when closed with writes pending', async () => {
    const factory = await db.factory(BLOG);
    {
      await using session = factory.openSession({ autoCommit: false });
      await session.insert('add', { name: 'kept' });
      expect(await factory.selectMany('names')).toHaveLength(3);
      await session.commit();
      await session.insert('add', { name: 'rolled back' });
      await session.rollback();
      expect(factory.warnings).toEqual([]);
      await session.insert('add', { name: 'forgotten' });
    }
    expect([await added(db), factory.warnings]).toEqual([['kept'], [expect.stringContaining('rolled back')]]);
  });
});
