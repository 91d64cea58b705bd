import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createSessionFactory } from '../../src';
import { rollBackEachTest, withRollback } from '../../src/testing';
import { collect, eachDatabase, expectFailure, folderWith, managerOf, node, ROOT } from '../support';

const XML = `
  <insert id="add">insert into note (n) values (#{n})</insert>
  <select id="all" resultType="int">select n from note order by n</select>
  <update id="run">\${sql}</update>`;
const boom = () => Promise.reject(new Error('boom'));

eachDatabase('withRollback', (db) => {
  let factory;
  const add = (n) => factory.insert('add', n);
  const caught = (work) =>
    work.then(
      () => 'stored',
      ({ code, message }) => code ?? message,
    );
  beforeEach(async () => {
    await db.tables({ note: 'n int primary key' }, 'insert into note values (0)');
    factory = await db.factory(XML, { pool: { acquireTimeoutMs: 2000 } });
  });

  const SERVICES = {
    'a failed statement': async () => [await caught(add(0)), await add(1)],
    'a failed batch': async () => [await add(1), await caught(factory.batch('add', [2, 3, 0], { merge: false }))],
    'a transaction that commits': () => factory.transaction(() => add(1), { isolation: 'serializable' }),
    'a transaction that throws': async () => [await caught(factory.transaction(() => add(1).then(boom))), await add(2)],
    'a caught inner failure': () =>
      caught(factory.transaction(() => add(1).then(() => caught(factory.transaction(() => add(2).then(boom)))))),
    'a caught statement': () => caught(factory.transaction(() => add(1).then(() => caught(add(0))))),
    'a nested failure': () =>
      factory.transaction(async () => [
        await add(1),
        await caught(factory.transaction(() => add(2).then(boom), { propagation: 'nested' })),
      ]),
    'a new transaction': () =>
      factory.transaction(() => factory.transaction(() => add(1), { propagation: 'requiresNew' })),
    'a read-only transaction': async () => [
      await caught(factory.transaction(() => add(1), { readOnly: true })),
      await add(2),
    ],
    'transactions at once': () =>
      Promise.all([1, 2, 3].map((n) => caught(factory.transaction(() => add(n).then(n === 2 ? boom : undefined))))),
    'background work': async () => {
      let background;
      await caught(
        factory.transaction(async () => {
          await add(1);
          background = factory.outsideTransaction(() => add(2));
          await boom();
        }),
      );
      return await background;
    },
    'a session': async () => {
      await using session = factory.openSession();
      return [await session.insert('add', 1), await caught(session.rollback())];
    },
    'a session that commits by hand': async () => {
      await using session = factory.openSession({ autoCommit: false });
      await session.insert('add', 1).then(() => session.commit());
      await session.insert('add', 2).then(() => session.rollback());
      await session.insert('add', 3);
    },
    'a cursor': () => add(1).then(() => collect(factory.selectCursor('all'))),
  };

  test.each(Object.keys(SERVICES))('%s behaves as it does outside, and leaves nothing', async (name) => {
    const outcome = async () => [await SERVICES[name](), await factory.selectMany('all')];
    const inside = await withRollback(factory, outcome);
    expect([await db.column('select n from note'), factory.poolStats().inUse]).toEqual([[0], 0]);
    expect(inside).toEqual(await outcome());
  });

  test('it passes on an error, nests, and refuses work that comes after it', async () => {
    await expect(withRollback(factory, () => add(1).then(boom))).rejects.toThrow('boom');
    const [seen, late] = await withRollback(factory, async () => {
      await add(1);
      await withRollback(factory, () => add(2).then(() => caught(add(2))));
      return [await factory.selectMany('all'), factory.openSession()];
    });
    await expectFailure(late.insert('add', 3), 'TRANSACTION_ENDED');
    expect([seen, await db.column('select n from note')]).toEqual([[0, 1], [0]]);
  });

  test('SQL that would commit is refused', async () => {
    await withRollback(factory, async () => {
      await add(1);
      await expectFailure(factory.update('run', 'commit'), 'INVALID_CALL', 'COMMIT would end');
      const created = await caught(factory.update('run', 'create table extra (n int)'));
      expect(created).toBe(db.pick({ mysql: 'INVALID_CALL', other: 'stored' }));
    });
    expect(await db.column('select n from note')).toEqual([0]);
  });

  test('waiting inside a transaction for work outside it is an error, not a hang', async () => {
    const work = () => factory.transaction(() => factory.outsideTransaction(() => add(1)));
    await expectFailure(withRollback(factory, work), 'TIMEOUT', 'its turn');
  });

  if (db.name === 'postgresql') {
    test('a deferred constraint fails the transaction at its end', async () => {
      await db.run('alter table note drop constraint note_pkey, add unique (n) deferrable initially deferred');
      await withRollback(factory, async () => {
        await expectFailure(
          factory.transaction(() => add(0)),
          'UNIQUE_VIOLATION',
        );
        await factory.transaction(() => add(0).then(() => factory.update('run', 'delete from note')));
      });
    });
  }
});

eachDatabase('rollBackEachTest', (db) => {
  describe('under Jest', () => {
    let factory;
    let server;
    beforeAll(async () => {
      await db.tables({ note: 'n int primary key' });
      factory = await createSessionFactory({ url: db.url, mappers: managerOf(XML) });
      server = createServer((_, response) =>
        factory.transaction(() => factory.insert('add', 1)).finally(() => response.end()),
      );
      await once(server.listen(0, '127.0.0.1'), 'listening');
    });
    afterAll(async () => {
      server.close();
      await factory.close();
      expect(await db.column('select n from note')).toEqual([]);
    });
    rollBackEachTest(() => factory, { beforeEach, afterEach });

    test.each([1, 2])('test %d starts clean, and covers what a server does for it', async () => {
      expect(await factory.selectMany('all')).toEqual([]);
      await fetch(`http://127.0.0.1:${server.address().port}`);
      expect(await factory.selectMany('all')).toEqual([1]);
    });
  });

  /** Gives the numbers of tests that passed and failed, and the rows that are left. */
  async function underNodeTest(tests) {
    await db.tables({ note: 'n int primary key' });
    const script = `
      import assert from 'node:assert';
      import { after, afterEach, beforeEach, test } from 'node:test';
      import { createSessionFactory } from 'tybatis';
      import { rollBackEachTest } from 'tybatis/testing';
      const factory = await createSessionFactory({ url: process.env.URL, mappers: process.env.MAPPER });
      const add = (n) => factory.insert('add', n);
      const has = async (...rows) => assert.deepEqual(await factory.selectMany('all'), rows);
      rollBackEachTest(factory, { beforeEach, afterEach });
      after(() => factory.close());
      ${tests}`;
    const folder = folderWith(
      { 'a.mjs': script, 'm.xml': `<mapper namespace="m">${XML}</mapper>` },
      join(ROOT, 'temp'),
    );
    const { stdout } = await node([join(folder, 'a.mjs')], { env: { URL: db.url, MAPPER: join(folder, 'm.xml') } });
    const [passed, failed] = [/pass (\d)/, /fail (\d)/].map((pattern) => Number(pattern.exec(stdout)?.[1]));
    return { passed, failed, left: await db.column('select n from note') };
  }

  test('under node:test', async () => {
    const tests = "for (const name of ['one', 'two']) test(name, async () => assert.equal(await add(1), 1));";
    expect(await underNodeTest(tests)).toEqual({ passed: 2, failed: 0, left: [] });
  });

  test("a subtest sees its parent's rows, and rolls back its own", async () => {
    const tests = `
      test('parent', async (t) => {
        await add(1);
        await t.test('child', async (t) => {
          await factory.transaction(() => add(2));
          await t.test('grandchild', () => add(3).then(() => has(1, 2, 3)));
          await has(1, 2);
        });
        await t.test('sibling', () => has(1));
        await add(4);
        await has(1, 4);
      });
      test('next', () => has());`;
    expect(await underNodeTest(tests)).toEqual({ passed: 5, failed: 0, left: [] });
  });

  test('a test that overlaps is refused, and the running one stays covered', async () => {
    const tests = `
      test('parent', { concurrency: true }, async (t) => {
        await t.test('slow', async () => {
          await add(1);
          await t.test('refused', () => add(3));
          await add(2);
          await has(1, 2);
        });
        await add(4);
      });`;
    // A parent fails with its subtest.
    expect(await underNodeTest(tests)).toEqual({ passed: 1, failed: 2, left: [] });
  });
});
