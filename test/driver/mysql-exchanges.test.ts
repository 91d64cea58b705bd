// MariaDB's statements go through mysql2 at their first run on a connection, and after that as exchanges of our own.
import { eachDatabase, expectFailure } from '../support';
import { GENERATED_TIMEOUT_MS, generateCases } from '../support/generated';

const ONE_CONNECTION = { pool: { size: 1 } };
const VALUES = [
  ...[null, true, false, 0, -1, 2 ** 40, 1e300, -0.25, 2n ** 63n - 1n, -(2n ** 63n), 2n ** 70n],
  ...['', 'é😀', '1.50', 'a'.repeat(83), 'é'.repeat(126), 'b'.repeat(251), 'c'.repeat(70_000), 'd'.repeat(1_100_000)],
  ...[Buffer.alloc(0), Buffer.from([0, 255]), new Uint8Array(300), new Date(0), new Date('2024-02-29T23:59:59.987Z')],
];

eachDatabase(
  'a statement that has run before',
  (db) => {
    test(
      'sends its values, and reads its rows, as at its first run',
      async () => {
        const xml = `<select id="echo" resultType="array">
          select /* \${run} */ 0 <foreach collection="values" item="value">, #{value}</foreach>
        </select>`;
        const factory = await db.factory(xml, ONE_CONNECTION);
        const cases = generateCases(60, ({ listOf, pick }) => listOf(0, 18, () => pick(...VALUES)));
        for (const [at, values] of cases.entries()) {
          await factory.selectOne('echo', { run: 'again', values: values.toReversed() });
          const again = await factory.selectOne('echo', { run: 'again', values });
          expect(again).toEqual(await factory.selectOne('echo', { run: at, values }));
        }
      },
      GENERATED_TIMEOUT_MS,
    );

    test.each([1, 250, 70_000, 2 ** 40, 2n ** 62n])('gives its count, and keys from %s on', async (first) => {
      await db.tables(
        { thing: 'id bigint auto_increment primary key, x int' },
        `alter table thing auto_increment = ${first}`,
      );
      const xml = `<insert id="add" useGeneratedKeys="true" keyProperty="id">insert ignore into thing (x) values (#{x})</insert>
        <update id="touch">update thing set x = x where x >= #{x}</update>`;
      const factory = await db.factory(xml, ONE_CONNECTION);
      const things = [1, 2, 3].map((x) => ({ x }));
      for (const thing of things) await factory.insert('add', thing);
      expect(things.map(({ id }) => BigInt(id) - BigInt(first))).toEqual([0n, 1n, 2n]);
      const counts = [];
      for (const x of [1, 2, 4]) counts.push(await factory.update('touch', x));
      expect(counts).toEqual([3, 2, 0]);
    });

    test('fails as at its first run, also in the middle of its rows', async () => {
      await db.tables({ thing: 'id int primary key' }, 'insert into thing values (1), (2), (3)');
      const xml = `<insert id="add">insert into thing values (#{id})</insert>
        <select id="all" resultType="int">select (select b.id from thing b where a.id >= b.id) from thing a where #{last} >= a.id</select>`;
      const factory = await db.factory(xml, ONE_CONNECTION);
      await factory.insert('add', 4);
      const { cause, constraint } = await expectFailure(factory.insert('add', 4), 'UNIQUE_VIOLATION');
      expect([constraint, cause.code, cause.sqlState]).toEqual(['PRIMARY', 'ER_DUP_ENTRY', '23000']);
      expect(await factory.selectMany('all', 1)).toEqual([1]);
      await expectFailure(factory.selectMany('all', 3), 'DATABASE_ERROR', 'more than 1 row');
      expect(await factory.selectMany('all', 1)).toEqual([1]);
    });

    test.each(['add y int default 7', 'drop x', 'change x z int', 'modify x varchar(9)', 'modify x time'])(
      'reads the table as it is after %s',
      async (change) => {
        await db.tables({ thing: 'id int, x int' }, 'insert into thing values (1, 12)');
        const factory = await db.factory(
          '<select id="all" resultType="map">select * from thing</select>',
          ONE_CONNECTION,
        );
        for (let run = 0; run < 2; run++) await factory.selectMany('all');
        await db.run(`alter table thing ${change}`);
        for (let run = 0; run < 2; run++)
          expect(await factory.selectMany('all')).toEqual(await db.rows('select * from thing'));
      },
    );
  },
  ['mysql'],
);
