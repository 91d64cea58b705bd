import { eachDatabase, expectFailure } from '../support';
import { BLOG, blogTables } from '../support/blog';

eachDatabase('writes', (db) => {
  beforeEach(() => blogTables(db));

  test('RETURNING gives rows, and STATEMENT runs', async () => {
    const factory =
      await db.factory(`<select id="take" affectData="true" resultType="string">delete from post where id = #{id} returning title</select>
      <update id="plain" statementType="STATEMENT">update post set title = '\${title}' where id = 2</update>`);
    // MySQL has no RETURNING.
    if (factory.engine.driver.supportsReturning)
      expect([await factory.selectOne('take', 1), await factory.selectOne('take', 1)]).toEqual(['a1', null]);
    expect([await factory.update('plain', 'a?'), await db.column('select title from post where id = 2')]).toEqual([
      1,
      ['a?'],
    ]);
  });

  test('the wrong kind of call is refused before it runs', async () => {
    const factory = await db.factory(BLOG);
    await expectFailure(factory.selectOne('rename', { id: 1, name: 'x' }), 'INVALID_CALL', 'update()');
    await expectFailure(factory.update('name', 1), 'INVALID_CALL', 'selectOne');
    expect(await factory.selectOne('name', 1)).toBe('Ann');
  });
});
