import { eachDatabase, expectFailure, factoryOn, gate, SERVER_DATABASES, sleep } from './support';
import { BLOG, blogTables } from './support/blog';

const boom = new Error('boom');
const added = (db) => db.column('select name from author where id > 3 order by id');
const quietly = (promise) => promise.catch(() => {});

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

  test('a caught statement error leaves the rest to commit, or nothing where the database aborts', async () => {
    const run = factory.transaction(() => add('first').then(() => quietly(add('Ann'))));
    if (db.name === 'postgresql')
      expect((await expectFailure(run, 'TRANSACTION_ABORTED')).cause.code).toBe('UNIQUE_VIOLATION');
    else await run;
    expect(await added(db)).toEqual(db.name === 'postgresql' ? [] : ['first']);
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

  test('readOnly refuses writes, and only for its own time', async () => {
    await expectFailure(
      factory.transaction(() => add('lost'), { readOnly: true }),
      'DATABASE_ERROR',
    );
    expect(await add('kept')).toBe(1);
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

eachDatabase(
  'conflicts',
  (db) => {
    beforeEach(() => blogTables(db));

    /** Two transactions that take two rows in opposite orders. */
    function cross(factory, options, second = (step) => step) {
      const gates = [gate(), gate()];
      return Promise.allSettled(
        [0, 1].map((own) =>
          factory.transaction(async () => {
            await factory.update('rename', { id: own + 1, name: `first ${own}` });
            gates[own].open();
            await gates[1 - own].opened;
            await second(factory.update('rename', { id: 2 - own, name: `second ${own}` }));
            await factory.insert('add', { name: `done ${own}` });
          }, options),
        ),
      );
    }
    const codes = (outcomes) => outcomes.map(({ reason }) => reason?.code ?? 'ok').sort();

    test('a deadlock has one code', async () => {
      expect(codes(await cross(await db.factory(BLOG)))).toEqual(['DEADLOCK', 'ok']);
    });

    test('after a deadlock that was caught, later statements throw', async () => {
      expect(codes(await cross(await db.factory(BLOG), {}, quietly))).toEqual(['TRANSACTION_ABORTED', 'ok']);
      expect(await added(db)).toHaveLength(1);
    });

    test.each([
      ['thrown', undefined],
      ['caught', quietly],
    ])('retries runs the whole function again when the deadlock is %s', async (_, second) => {
      expect(codes(await cross(await db.factory(BLOG), { retries: 5 }, second))).toEqual(['ok', 'ok']);
      expect((await added(db)).sort()).toEqual(['done 0', 'done 1']);
    });

    test('serializable increments all count', async () => {
      await db.tables({ counter: 'n int' }, 'insert into counter values (0)');
      const factory = await db.factory(
        '<select id="get" resultType="int">select n from counter</select><update id="set">update counter set n = #{n}</update>',
      );
      const increment = async () => factory.update('set', (await factory.selectOne('get')) + 1);
      await Promise.all(
        Array.from({ length: 6 }, () => factory.transaction(increment, { isolation: 'serializable', retries: 50 })),
      );
      expect(await db.column('select n from counter')).toEqual([6]);
    });

    test.each([
      ['read committed', 'changed'],
      ['repeatable read', 'Ann'],
    ])('isolation %s', async (isolation, seen) => {
      const factory = await db.factory(BLOG);
      const work = async () => {
        await factory.selectOne('name', 1);
        await db.run("update author set name = 'changed' where id = 1");
        await expectFailure(
          factory.transaction(() => {}, { isolation: 'serializable' }),
          'INVALID_CALL',
        );
        return factory.selectOne('name', 1, { useCache: isolation === 'read committed' });
      };
      expect(await factory.transaction(work, { isolation })).toBe(seen);
    });
  },
  SERVER_DATABASES,
);
