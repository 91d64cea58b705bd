import { eachDatabase, eventually, expectFailure, factoryOn, SERVER_DATABASES, sleep } from '../support';
import { GENERATED_TIMEOUT_MS, generateCases } from '../support/generated';
import { relayTo } from '../support/relay';

const XML = `<select id="name" resultType="string">select name from fruit where id = #{id}</select>
  <select id="upTo" resultType="map">select * from fruit where #{id} >= id order by id</select>
  <select id="only" resultType="int">select (select id from fruit where #{id} >= id)</select>
  <select id="crate" resultType="int">select id from crate where id = #{id}</select>
  <resultMap id="named" type="map"><association property="name" column="id" select="name"/></resultMap>
  <select id="named" resultMap="named">select id from fruit order by id</select>
  <update id="run">\${sql}</update>`;
const READS = ['name', 'upTo', 'only', 'crate'];
const NAMES = ['Pear', 'Lime', 'Fig'];

eachDatabase(
  'reads that wait for a connection',
  (db) => {
    let relay;
    beforeEach(async () => {
      await db.tables(
        { fruit: 'id int, name varchar(20)', crate: 'id int' },
        `insert into fruit values ${NAMES.map((name, at) => `(${at + 1}, '${name}')`)}`,
        'insert into crate values (1)',
      );
      relay = await relayTo(db.url);
    });
    afterEach(() => relay.close());

    const names = (factory, options = undefined) =>
      Promise.all(Array.from({ length: 30 }, (_, at) => factory.selectOne('name', 1 + (at % 3), options)));
    const THIRTY_NAMES = Array(10).fill(NAMES).flat();

    async function roundTripsOf(work) {
      const before = relay.roundTrips;
      await work();
      return relay.roundTrips - before;
    }

    /** A factory that knows each read to be quick, which a busy machine may take some tries to show. */
    async function warmFactory(pool) {
      const factory = await factoryOn(relay.url, XML, { pool, logger: undefined });
      const burst = (id) => Promise.all(Array.from({ length: 30 }, () => factory.selectMany(id, 1)));
      for (const id of READS)
        await eventually(async () => expect(await roundTripsOf(() => burst(id))).toBeLessThan(15));
      return factory;
    }

    test('go together, unless they can be stopped', async () => {
      const factory = await warmFactory({ size: 1 });
      expect(await names(factory)).toEqual(THIRTY_NAMES);
      expect(await roundTripsOf(() => names(factory, { timeoutMs: 20_000 }))).toBe(30);
      expect(factory.poolStats()).toMatchObject({ idle: 1, inUse: 0, waiting: 0 });
    });

    test(
      'give the rows and the errors that they give one by one',
      async () => {
        const factory = await warmFactory({ size: 2 });
        const outcomeOf = ([id, value]) =>
          factory.selectMany(id, value).catch(({ code, message }) => ({ code, message }));
        const bursts = generateCases(20, ({ listOf, pick, between }) =>
          listOf(2, 40, () => [pick(...READS), between(0, 3)]),
        );
        for (const burst of bursts) {
          const alone = [];
          for (const read of burst) alone.push(await outcomeOf(read));
          expect(await Promise.all(burst.map(outcomeOf))).toEqual(alone);
        }
      },
      GENERATED_TIMEOUT_MS,
    );

    test.each(['add weight int', 'drop name'])("read a table as it is after another program's %s", async (change) => {
      const factory = await warmFactory({ size: 1 });
      await db.run(`alter table fruit ${change}`);
      const reads = Array.from({ length: 12 }, (_, at) => factory.selectMany(at === 0 ? 'crate' : 'upTo', 1));
      const [, ...rows] = await Promise.all(reads);
      expect(rows).toEqual(Array(11).fill(await db.rows('select * from fruit where id = 1')));
    });

    test('are sent again when their connection is lost', async () => {
      const factory = await warmFactory({ size: 1 });
      const session = factory.openSession();
      await session.selectOne('name', 1);
      const reading = names(factory);
      relay.frozen = true;
      await session.close();
      await sleep(5);
      relay.frozen = false;
      relay.cut();
      expect(await reading).toEqual(THIRTY_NAMES);
      expect(factory.poolStats()).toMatchObject({ inUse: 0, waiting: 0 });
    });

    test.each([
      ['nested selects', (factory) => factory.selectMany('named')],
      ['a page', (factory) => factory.selectPage('upTo', 3, { page: 1, size: 1 })],
      ['a slice', (factory) => factory.selectSlice('upTo', 3, { size: 1 })],
    ])('wait only once for %s', async (_, read) => {
      const factory = await warmFactory({ size: 1 });
      const alone = await read(factory);
      // Any round may find the read to be quick, and the next would then let it share.
      for (let round = 0; round < 5; round++) {
        const session = factory.openSession();
        await session.selectOne('name', 1);
        const finished = [];
        const calls = [read(factory), names(factory)].map((call) => call.then((result) => finished.push(result)));
        await session.close();
        await Promise.all(calls);
        expect(finished).toEqual([alone, THIRTY_NAMES]);
      }
    });

    describe('behind one that meets a lock', () => {
      /** Two sessions hold the whole pool, and `crate` is locked. */
      async function lockedCrate(pool = {}, change = undefined) {
        const factory = await warmFactory({ size: 2, ...pool });
        const locker = (await db.factory(XML)).openSession({ autoCommit: false });
        const [first, second] = [factory.openSession(), factory.openSession()];
        for (const session of [first, second]) for (const id of READS) await session.selectMany(id, 1);
        if (change) await db.run(change);
        await locker.update('run', db.pick({ mysql: 'lock tables crate write', postgresql: 'lock table crate' }));
        async function unlock() {
          if (db.name === 'mysql') await locker.update('run', 'unlock tables');
          await locker.close();
        }
        return { factory, first, second, unlock };
      }

      const queued = (factory, waiting) => eventually(() => expect(factory.poolStats()).toMatchObject({ waiting }));
      const allIdle = (factory) =>
        eventually(() => expect(factory.poolStats()).toMatchObject({ idle: 2, inUse: 0, waiting: 0 }));

      test('go on another connection', async () => {
        const { factory, first, second, unlock } = await lockedCrate();
        const [ahead, locked, behind] = ['name', 'crate', 'name'].map((id) => factory.selectOne(id, 1));
        await first.close();
        expect(await ahead).toBe('Pear');
        await second.close();
        expect(await behind).toBe('Pear');
        expect(await Promise.race([locked, sleep(20, 'waiting')])).toBe('waiting');

        await unlock();
        expect(await locked).toBe(1);
        await allIdle(factory);
      });

      test('include one ahead of it that an ALTER makes ask again', async () => {
        const { factory, first, second, unlock } = await lockedCrate({}, 'alter table fruit add ripe time');
        const [ahead, locked, behind] = ['upTo', 'crate', 'name'].map((id) => factory.selectOne(id, 1));
        await first.close();
        await sleep(100);
        await second.close();
        const answers = await Promise.race([Promise.all([ahead, behind]), sleep(3000, 'stuck', { ref: false })]);
        await unlock();
        expect(answers).toEqual([{ id: 1, name: 'Pear', ripe: null }, 'Pear']);
        expect(await locked).toBe(1);
        await allIdle(factory);
      });

      test('keep their place in a queue that has filled up', async () => {
        const { factory, first, second, unlock } = await lockedCrate({ maxQueue: 30 });
        const order = [];
        const name = (id) => factory.selectOne('name', id).then((found) => order.push(found));
        const early = [factory.selectOne('crate', 1), name(1)];
        await first.close();
        const late = Array.from({ length: 30 - factory.poolStats().waiting }, () => name(2));
        await queued(factory, late.length + 1);
        await second.close();
        await Promise.all(late);
        await unlock();
        await Promise.all(early);
        expect(order).toEqual(['Pear', ...late.map(() => 'Lime')]);
        await allIdle(factory);
      });

      test('take their answers if those come before another connection', async () => {
        const { factory, first, second, unlock } = await lockedCrate();
        const reads = Promise.all(['crate', 'name', 'name'].map((id) => factory.selectOne(id, 1)));
        await first.close();
        await queued(factory, 2);
        await unlock();
        expect(await reads).toEqual([1, 'Pear', 'Pear']);
        await second.close();
        await allIdle(factory);
      });

      test('wait no longer than the pool allows', async () => {
        const { factory, first, second, unlock } = await lockedCrate({ acquireTimeoutMs: 1000 });
        const locked = factory.selectOne('crate', 1);
        const behind = expectFailure(factory.selectOne('name', 1), 'POOL_TIMEOUT');
        await first.close();
        await behind;
        await unlock();
        expect(await locked).toBe(1);
        await second.close();
        await allIdle(factory);
      });
    });

    test("count for the pool's limits, and fail with the caller's stack", async () => {
      const factory = await warmFactory({ size: 1, acquireTimeoutMs: 1000, maxQueue: 30 });
      const session = factory.openSession();
      await session.selectOne('name', 1);
      async function readsFruit() {
        return await factory.selectOne('name', 1);
      }
      const waiting = Array.from({ length: 30 }, () => expectFailure(readsFruit(), 'POOL_TIMEOUT'));
      await expectFailure(readsFruit(), 'POOL_QUEUE_FULL');
      for (const { stack } of await Promise.all(waiting)) expect(stack).toContain('readsFruit');
    });
  },
  SERVER_DATABASES,
);
