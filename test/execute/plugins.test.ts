import { collect, eachDatabase, expectFailure } from '../support';
import { BLOG, blogTables } from '../support/blog';

eachDatabase('plugins', (db) => {
  beforeEach(() => blogTables(db));

  test.each(['', '<cache/>'])(
    'a tenant plugin reaches every call, and caches keep the tenants apart %s',
    async (cache) => {
      let tenant;
      const tenantFilter = ({ sql, values, placeholder }, next) =>
        sql.includes('/* tenant */')
          ? next({
              sql: sql.replace('/* tenant */', `and author_id = ${placeholder(values.length)}`),
              values: [...values, tenant],
            })
          : next();
      const factory = await db.factory(
        `${cache}<select id="titles" resultType="string">select title from post where id > #{id} /* tenant */ order by id</select>
      <resultMap id="r" type="T"><collection property="titles" column="n" select="titles"/></resultMap><select id="nested" resultMap="r">select 0 as n</select>
      <update id="clear">update post set title = #{title} where id > 0 /* tenant */</update>`,
        { plugins: [tenantFilter] },
      );
      await using session = factory.openSession();
      for (const [id, titles] of [
        [1, ['a1', 'a2', 'a3']],
        [2, ['b1', 'b2', 'b3']],
        [1, ['a1', 'a2', 'a3']],
      ]) {
        tenant = id;
        const page = await session.selectPage('titles', 0, { page: 1, size: 9 });
        expect([
          await session.selectMany('titles', 0),
          (await session.selectOne('nested')).titles,
          await collect(session.selectCursor('titles', 0)),
          page.items,
        ]).toEqual(Array(4).fill(titles));
      }
      expect(factory.statements.some(({ cached }) => cached)).toBe(true);
      expect(await session.batch('clear', ['x', 'y'])).toBe(6);
    },
  );

  test('plugins nest in order, and can change the result', async () => {
    const suffix = (text) => async (_, next) => (await next()).map((name) => name + text);
    expect(await (await db.factory(BLOG, { plugins: [suffix('1'), suffix('2')] })).selectOne('name', 1)).toBe('Ann21');
    await expectFailure(
      (await db.factory(BLOG, { plugins: [async (_, next) => void (await next())] })).selectOne('name', 1),
      'INVALID_CALL',
      'returned nothing',
    );
  });
});
