import { eachDatabase, expectFailure, failure } from '../support';
import { blogTables } from '../support/blog';
import { rows } from '../support/inserts';

eachDatabase('database errors', (db) => {
  beforeEach(() => blogTables(db));

  test.each([
    ['UNIQUE_VIOLATION', 'insert into author (name) values (#{s}), (#{s})'],
    ['FOREIGN_KEY_VIOLATION', 'insert into post (author_id, title) values (#{n}, #{s})'],
    ['FOREIGN_KEY_VIOLATION', 'delete from author where name != #{s}'],
    ['NOT_NULL_VIOLATION', 'insert into author (name, kind) values (#{none}, #{n})'],
    ['NOT_NULL_VIOLATION', 'insert into author (kind) values (#{n})'],
    ['DATABASE_ERROR', 'insert into author (id, name) values (#{s}, #{n})'],
  ])('%s from %s', async (code, sql) => {
    const factory = await db.factory(`\n<update id="q">${sql}</update>`);
    async function callerOfTheStatement() {
      await factory.update('q', { s: "it's a secret", n: 987654 });
    }
    const error = await expectFailure(callerOfTheStatement, code, 'm.q (test.xml:2:1)', sql.slice(0, 18));
    expect(error).toMatchObject({ statementId: 'm.q', outcomeUnknown: false, cause: { code: expect.any(String) } });
    expect(error.stack).toContain('callerOfTheStatement');
    expect(error.message).not.toMatch(/secret|987654/);
  });

  test.each([
    ['id = ?', [1], 'rite #{name}'],
    ['id = :id', [{ id: 1 }], 'write #{name}'],
    ['id in #{ids}', [{ ids: [1] }], 'in (#{'],
    ['name = ${name}', [{ name: 'Ann' }], 'write #{name}'],
    ['id in <foreach collection="ids" open="(" close=")">1</foreach>', [{ ids: [] }], 'empty list matches nothing'],
    ['id in (#{ids})', [[1]], '{ ids: … }'],
    ['id = #{id} and name = #{name}', [1, 'Ann'], 'one object'],
    ['id = #{id}', [1, { signal: new AbortController() }], "controller's .signal"],
  ])('where %s leads to its fix', async (where, args, advice) => {
    const factory = await db.factory(`<select id="q">select * from author where ${where}</select>`);
    expect((await failure(factory.selectMany('q', ...args))).message).toContain(advice);
  });

  test.each([
    ['update author <set><if test="name != null">name = #{name}</if></set> where id = 1', {}, '<set> came out empty'],
    [`insert into author (name) ${rows('list')}`, [], 'no row after VALUES'],
  ])('what came out empty in %s is named as the cause', async (sql, parameter, cause) => {
    const factory = await db.factory(`<update id="q">${sql}</update>`);
    await expectFailure(factory.update('q', parameter), 'DATABASE_ERROR', cause);
  });

  test('a wrong name stays in the message', async () => {
    await expectFailure(
      (await db.factory('<select id="q">select nmae from author where name = #{n}</select>')).selectOne('q', 'x'),
      'DATABASE_ERROR',
      db.pick({ mysql: "column 'nmae'", postgresql: 'column "nmae"', sqlite: 'column: nmae' }),
    );
  });
});
