import { eachDatabase, eventually, expectFailure, factoryOn, SERVER_DATABASES, sleep } from '../support';
import { relayTo } from '../support/relay';

const XML = '<insert id="add">insert into note (n) values (#{n})</insert>';

eachDatabase(
  'the start of a transaction',
  (db) => {
    let relay;
    let factory;
    const addTwo = (n) => factory.transaction(() => factory.insert('add', n).then(() => factory.insert('add', n + 1)));
    const stored = () => db.column('select n from note order by n');
    beforeEach(async () => {
      await db.tables({ note: 'n int primary key' });
      relay = await relayTo(db.url);
      factory = await factoryOn(relay.url, XML, { pool: { size: 1, leakWarningMs: 300 } });
      await addTwo(1);
    });
    afterEach(() => relay.close());

    test('BEGIN travels with the first statement where its failure would stop that', async () => {
      relay.roundTrips = 0;
      await addTwo(3);
      expect(relay.roundTrips).toBe(db.pick({ postgresql: 3, mysql: 4 }));
    });

    test('the first statement is rolled back with the rest', async () => {
      await expectFailure(addTwo(0), 'UNIQUE_VIOLATION');
      expect(await stored()).toEqual([1, 2]);
    });

    test('if the connection is lost before BEGIN is answered, another does the work, once', async () => {
      relay.cutAfter = db.pick({ postgresql: 'begin', mysql: 'start transaction' });
      await addTwo(3);
      expect([relay.cutAfter, await stored(), factory.warnings]).toEqual([undefined, [1, 2, 3, 4], []]);
    });

    test('once a transaction has been held too long, the next such warning says where', async () => {
      async function slowFunction(n) {
        await factory.transaction(() => factory.insert('add', n).then(() => sleep(400)));
      }
      await slowFunction(3);
      await slowFunction(4);
      await eventually(() =>
        expect(factory.warnings).toEqual([
          expect.stringContaining('From now on'),
          expect.stringMatching(/opened at:\n.*slowFunction/),
        ]),
      );
    });
  },
  SERVER_DATABASES,
);
