import { eachDatabase, expectFailure, gate, inProcess } from '../support';
import { BLOG, blogTables } from '../support/blog';

eachDatabase('closing a factory', (db) => {
  beforeEach(() => blogTables(db));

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
});
