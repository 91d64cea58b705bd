import { eachDatabase, expectFailure, sleep } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { added, boom, quietly } from '../support/transactions';

eachDatabase('propagation', (db) => {
  let factory;
  const add = (name) => factory.insert('add', { name });
  beforeEach(async () => {
    await blogTables(db);
    factory = await db.factory(BLOG);
  });

  test.each([
    ['an inner transaction', () => factory.transaction(() => add('half').then(() => Promise.reject(boom)))],
    [
      'a batch',
      () =>
        factory.batch('rename', [
          { id: 1, name: 'half' },
          { id: 2, name: 'Cy' },
        ]),
    ],
  ])('never commit half of the work after %s failed and was caught', async (_, inner) => {
    await expectFailure(
      factory.transaction(() => add('outer').then(() => quietly(inner()))),
      'TRANSACTION_ABORTED',
    );
    expect(await db.column('select name from author order by id')).toEqual(['Ann', 'Bo', 'Cy']);
  });

  test('nested is a savepoint, also for a database error and for several at once', async () => {
    await factory.transaction(async (outer) => {
      const nested = (work) => factory.transaction(work, { propagation: 'nested' });
      await Promise.all([
        quietly(
          nested(() =>
            add('lost')
              .then(() => sleep(10))
              .then(() => add('Ann')),
          ),
        ),
        nested(() =>
          outer
            .insert('add', { name: 'kept' })
            .then(() => quietly(nested(() => add('lost too').then(() => Promise.reject(boom))))),
        ),
        add('beside'),
        quietly(nested(() => quietly(factory.transaction(() => add('half').then(() => Promise.reject(boom)))))),
      ]);
    });
    expect(await added(db)).toEqual(['kept', 'beside']);
  });

  test('requiresNew commits by itself', async () => {
    const run = factory.transaction(async () => {
      await add('lost');
      await factory.transaction(() => add('audit'), { propagation: 'requiresNew' });
      throw boom;
    });
    await (db.name === 'sqlite' ? expectFailure(run, 'UNSUPPORTED', 'one writer') : expect(run).rejects.toBe(boom));
    expect(await added(db)).toEqual(db.name === 'sqlite' ? [] : ['audit']);
  });
});
