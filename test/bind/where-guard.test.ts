import { eachDatabase, expectFailure } from '../support';
import { blogTables } from '../support/blog';

eachDatabase('the WHERE guard', (db) => {
  beforeEach(() => blogTables(db));

  test.each([
    '<where><if test="id != null">id = #{id}</if></where>',
    '<trim prefix="where"><if test="id != null">id = #{id}</if></trim>',
    '<if test="id != null">where id = #{id}</if>',
    '<where><foreach collection="{}" item="id" open="id in (" close=")">#{id}</foreach> /* none */</where>',
  ])('a write is refused when %s vanishes', async (where) => {
    const xml = `<update id="q">update post set title = 'x' ${where}</update>`;
    const factory = await db.factory(xml);
    await expectFailure(factory.update('q', {}), 'FULL_TABLE_WRITE', 'allowFullTable');
    expect(await factory.update('q', {}, { allowFullTable: true })).toBe(6);
    expect(await (await db.factory(xml, { settings: { allowFullTable: true } })).update('q', {})).toBe(6);
  });
});
