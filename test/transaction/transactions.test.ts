import { eachDatabase, expectFailure, factoryOn, sleep } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { added, boom, quietly } from '../support/transactions';

eachDatabase('transactions', (db) => {
  let factory;
  const add = (name) => factory.insert('add', { name });
  beforeEach(async () => {
    await blogTables(db);
    factory = await db.factory(BLOG);
  });

  test("commit or roll back, and the factory's own calls join", async () => {
    const work = async (session, name) => [await session.insert('add', { name }), await add(`${name} too`)];
    expect(await factory.transaction((session) => work(session, 'kept'))).toEqual([1, 1]);
    await expect(factory.transaction((session) => work(session, 'lost').then(() => Promise.reject(boom)))).rejects.toBe(
      boom,
    );
    expect([await added(db), factory.poolStats().inUse]).toEqual([['kept', 'kept too'], 0]);
    await expectFailure(
      factory.transaction((session) => session.commit()),
      'INVALID_CALL',
    );
  });

  test("another factory's calls do not join", async () => {
    const other = await factoryOn('sqlite::memory:', '<select id="q" resultType="int">select 1</select>');
    await quietly(
      factory.transaction(() =>
        other
          .transaction(async () => (await add('lost')) + (await other.selectOne('q')))
          .then(() => Promise.reject(boom)),
      ),
    );
    expect(await added(db)).toEqual([]);
  });

  test('do not mix when they run at once', async () => {
    const work = (at) =>
      factory.transaction(async () => {
        await add(`a${at}`);
        await sleep(at % 3);
        await add(`b${at}`);
        if (at % 2) throw boom;
      });
    await Promise.all([...[0, 1, 2, 3, 4, 5].map((at) => quietly(work(at))), add('alone')]);
    expect((await added(db)).sort()).toEqual(['a0', 'a2', 'a4', 'alone', 'b0', 'b2', 'b4']);
  });

  test('a caught statement error leaves the rest to commit, or nothing where the database aborts', async () => {
    const run = factory.transaction(() => add('first').then(() => quietly(add('Ann'))));
    if (db.name === 'postgresql')
      expect((await expectFailure(run, 'TRANSACTION_ABORTED')).cause.code).toBe('UNIQUE_VIOLATION');
    else await run;
    expect(await added(db)).toEqual(db.name === 'postgresql' ? [] : ['first']);
  });

  test('readOnly refuses writes, and only for its own time', async () => {
    await expectFailure(
      factory.transaction(() => add('lost'), { readOnly: true }),
      'DATABASE_ERROR',
    );
    expect(await add('kept')).toBe(1);
  });

  test("a mapper's own BEGIN never reaches the next borrower", async () => {
    const single = await db.factory(`${BLOG}<update id="begin">begin</update>`, { pool: { size: 1 } });
    await single.update('begin');
    await single.insert('add', { name: 'kept' });
    expect([await added(db), single.warnings]).toEqual([
      ['kept'],
      [expect.stringContaining('left a transaction open')],
    ]);
  });

  if (db.name === 'mysql') {
    test('after DDL has committed, the rest can still be rolled back', async () => {
      const withDdl = await db.factory(`${BLOG}<update id="ddl">create table scratch (id int)</update>`);
      await quietly(
        withDdl.transaction(async (session) => {
          await session.insert('add', { name: 'before' });
          await session.update('ddl');
          await session.insert('add', { name: 'after' });
          throw boom;
        }),
      );
      expect([await added(db), withDdl.warnings]).toEqual([
        ['before'],
        [expect.stringContaining('commit the transaction so far')],
      ]);
    });
  } else {
    test('a commit that is refused rolls back', async () => {
      await db.tables({ late: 'author_id int references author (id) deferrable initially deferred' });
      const deferred = await db.factory('<insert id="q">insert into late values (99)</insert>');
      await expectFailure(
        deferred.transaction((session) => session.insert('q')),
        'FOREIGN_KEY_VIOLATION',
      );
      await db.run('drop table late');
      expect(deferred.warnings).toEqual([]);
    });
  }
});
