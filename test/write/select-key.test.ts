import { eachDatabase, expectFailure } from '../support';
import { blogTables } from '../support/blog';
import { expectRightKeys, named } from '../support/inserts';

eachDatabase('selectKey', (db) => {
  beforeEach(() => blogTables(db));

  test('selectKey runs on the same connection, for the right database, and fails together with its write', async () => {
    const factory = await db.factory(`
      <insert id="q">insert into author (name) values (#{name})
        <selectKey keyProperty="id" resultType="long" databaseId="mysql">select last_insert_id()</selectKey>
        <selectKey keyProperty="id" resultType="long" databaseId="sqlite">select last_insert_rowid()</selectKey>
        <selectKey keyProperty="id" resultType="long">select lastval()</selectKey></insert>
      <insert id="bad">insert into author (name) values ('lost')<selectKey keyProperty="id" resultType="int">select id from post</selectKey></insert>`);
    const authors = named(...'abcdefghijkl');
    await Promise.all(authors.map((author) => factory.insert('q', author)));
    await expectRightKeys(db, authors);
    await expectFailure(factory.insert('bad', {}), 'INVALID_RESULT', 'one row');
    expect(await db.column("select id from author where name = 'lost'")).toEqual([]);
  });
});
