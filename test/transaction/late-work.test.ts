import { eachDatabase, expectFailure, gate } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { added, quietly } from '../support/transactions';

eachDatabase('late work', (db) => {
  let factory;
  const add = (name) => factory.insert('add', { name });
  beforeEach(async () => {
    await blogTables(db);
    factory = await db.factory(BLOG);
  });

  test('work that outlives its transaction is an error, and runs in no other', async () => {
    const late = gate();
    let [forgotten, kept, background] = [];
    await factory.transaction(async (session) => {
      kept = session;
      forgotten = late.opened.then(() => add('late'));
      background = factory.outsideTransaction(() => late.opened.then(() => add('background')));
    });
    await factory.transaction(async () => {
      late.open();
      await expectFailure(forgotten, 'TRANSACTION_ENDED', 'await');
      await expectFailure(kept.insert('add', { name: 'late' }), 'TRANSACTION_ENDED');
    });
    await background;
    await expectFailure(
      factory.transaction(() => void quietly(add('first').then(() => add('second')))),
      'TRANSACTION_ENDED',
      'still running',
    );
    expect(await added(db)).toEqual(['background']);
  });

  test('calls that wait behind a failure do not run after the rollback', async () => {
    await quietly(factory.transaction(() => Promise.all([add('Ann'), add('a'), add('b'), add('c')])));
    expect([await added(db), factory.poolStats().inUse]).toEqual([[], 0]);
  });
});
