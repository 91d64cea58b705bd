import { eachDatabase, expectFailure, SERVER_DATABASES } from '../support';
import { BLOG, blogTables } from '../support/blog';

eachDatabase(
  'isolation levels',
  (db) => {
    beforeEach(() => blogTables(db));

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
