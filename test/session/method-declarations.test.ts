import { defineMapper } from '../../src';
import { eachDatabase, expectFailure } from '../support';

const XML = `<select id="named" resultType="string">select body from note where body = #{body} or id = #{id} order by id</select>
  <select id="highest" resultType="int">select max(id) from note where id > #{id}</select>
  <select id="elsewhere" databaseId="oracle" resultType="int">select 1 from dual</select>
  <delete id="remove">delete from note where id = #{id}</delete>`;

eachDatabase('declarations of methods', (db) => {
  beforeEach(() =>
    db.tables({ note: 'id int, body varchar(10)' }, "insert into note values (1, 'a'), (2, 'b'), (3, 'b')"),
  );
  const open = async (namespace, methods) => (await db.factory(XML)).getMapper(defineMapper(namespace, methods));

  test('_parameter passes an object under no name, and _options marks the options', async () => {
    const notes = await open('m', { named: { returns: 'many', params: ['_options', '_parameter'] } });
    expect(await notes.named(undefined, { body: 'b', id: 1 })).toEqual(['a', 'b', 'b']);
    expect(await notes.named({ offset: 1, limit: 1 }, { body: 'b', id: 1 })).toEqual(['b']);
  });

  test('a method can require a value, and a write can give whether it changed a row', async () => {
    const notes = await open('m', { highest: { returns: 'one', required: true }, remove: 'changed' });
    expect(await notes.highest(0)).toBe(3);
    await expectFailure(notes.highest(3), 'INVALID_RESULT', 'm.highest');
    expect([await notes.remove(1), await notes.remove(1)]).toEqual([true, false]);
  });

  test('a statement for another database only fails when it is called', async () => {
    const notes = await open('m', { elsewhere: 'one', highest: 'one' });
    expect(await notes.highest(0)).toBe(3);
    await expectFailure(notes.elsewhere(), 'UNKNOWN_STATEMENT', 'oracle');
  });

  test('a mapper that has only fragments has no methods', async () => {
    const factory = await db.factory('<sql id="columns">id</sql>');
    expect(Object.keys(factory.getMapper(defineMapper('m', {})))).toEqual([]);
    await expectFailure(() => factory.getMapper(defineMapper('n', {})), 'UNKNOWN_STATEMENT', '"n"');
  });

  test('a method can be a statement of another namespace, or a function', async () => {
    const notes = await open('heir', {
      top: { returns: 'one', statement: 'm.highest' },
      async next() {
        return (await this.top(0)) + 1;
      },
    });
    const { next } = notes;
    expect([await notes.top(0), await next()]).toEqual([3, 4]);
    await expectFailure(open('heir', { top: { returns: 'one', statement: 'm.gone' } }), 'UNKNOWN_STATEMENT', 'm.gone');
  });
});
