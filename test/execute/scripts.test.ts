import { eachDatabase, expectFailure } from '../support';
import { blogTables } from '../support/blog';

eachDatabase('scripts', (db) => {
  beforeEach(() => blogTables(db));

  test("the mapper's own semicolons separate statements, and a caller's do not", async () => {
    const factory =
      await db.factory(`<update id="each"><foreach collection="list" item="a" separator=";">update author set name = #{a.name} where id = #{a.id}</foreach></update>
      <select id="sorted">select id from author order by \${order}</select>`);
    expect(
      await factory.update('each', [
        { id: 1, name: 'x' },
        { id: 2, name: 'y' },
      ]),
    ).toBe(2);
    await expectFailure(
      factory.update('each', [
        { id: 1, name: 'lost' },
        { id: 2, name: 'Cy' },
      ]),
      'UNIQUE_VIOLATION',
    );
    await expectFailure(factory.selectMany('sorted', 'id; delete from post'), 'INVALID_PARAMETER', 'second statement');
    expect(await db.column('select name from author order by id')).toEqual(['x', 'y', 'Cy']);
  });
});
