import { inspect } from 'node:util';
import { defineMapper } from '../../src';
import { collect, eachDatabase, expectFailure } from '../support';
import { ANN, BLOG, blogTables } from '../support/blog';

eachDatabase('mapper proxies', (db) => {
  beforeEach(() => blogTables(db));

  test('are told in TypeScript', async () => {
    const factory = await db.factory(BLOG);
    await using session = factory.openSession();
    const authors = session.getMapper(
      defineMapper('m', {
        name: 'one',
        names: 'cursor',
        all: { returns: 'map', key: 'id' },
        joined: 'page',
        rename: { params: ['id', 'name'] },
      }),
    );
    expect([await authors.rename(3, 'Di'), await authors.add({ name: 'Ed' }), await authors.name(3)]).toEqual([
      1,
      1,
      'Di',
    ]);
    expect([await collect(authors.names()), (await authors.all()).get(4).name]).toEqual([
      ['Ann', 'Bo', 'Di', 'Ed'],
      'Ed',
    ]);
    expect((await authors.joined({ page: 1, size: 1 })).items).toEqual([ANN]);
    await expectFailure(authors.rename(3, 'x', { signal: AbortSignal.abort() }), 'ABORTED');
  });

  test('are told in XML, and name several arguments in every way', async () => {
    const factory = await db.factory(`
      <select id="between" returns="many" params="low, high" resultType="int">select id from post where id >= #{low} and id >= #{arg0} and id &lt;= #{param2} and id &lt;= #{1} order by id</select>
      <select id="wrong" returns="one">select #{name}</select>
      <select id="some" returns="many" params="ids" resultType="int">select id from post where id in (#{ids}) and id in (#{list})</select>
      <insert id="add" params="kind, author" useGeneratedKeys="true" keyProperty="author.id">insert into author (kind, name) values (#{kind}, #{author.name})</insert>`);
    const posts = factory.getMapper('m');
    const author = { name: 'Di' };
    expect([await posts.between(2, 3), await posts.some([4]), await posts.add('x', author), author.id]).toEqual([
      [2, 3],
      [4],
      1,
      4,
    ]);
    await expectFailure(posts.wrong(1, 2), 'INVALID_PARAMETER', '"name"', 'param1, arg0, 0, param2');
  });

  test('never guess', async () => {
    const factory = await db.factory(BLOG);
    await expectFailure(
      factory.getMapper('m').name(1),
      'INVALID_CALL',
      'returns="one"',
      "defineMapper('m', { name: 'one' })",
    );
    await expectFailure(factory.getMapper('m').renam(1), 'UNKNOWN_STATEMENT', 'm.rename');
    await expectFailure(() => factory.getMapper('n'), 'UNKNOWN_STATEMENT', '"m"');
    await expectFailure(() => factory.getMapper(defineMapper('m', { nmes: 'many' })), 'UNKNOWN_STATEMENT', 'm.names');
  });

  test('are safe to await, log and inject', async () => {
    const authors = (await db.factory(BLOG)).getMapper('m');
    expect(await Promise.resolve(authors)).toBe(authors);
    expect([JSON.stringify(authors), String(authors), authors.onModuleInit, authors[Symbol.iterator]]).toEqual([
      '{}',
      '[object Object]',
      undefined,
      undefined,
    ]);
    expect(inspect(authors)).toContain('rename');
  });
});
