import { eachDatabase, gate, SERVER_DATABASES } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { added, quietly } from '../support/transactions';

eachDatabase(
  'deadlocks',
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
  },
  SERVER_DATABASES,
);
