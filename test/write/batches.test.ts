import { eachDatabase, expectFailure } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { keyed, named, rows } from '../support/inserts';

eachDatabase('batches', (db) => {
  beforeEach(() => blogTables(db));

  test('batch merges inserts, gives every key, and is one transaction', async () => {
    const factory = await db.factory(BLOG);
    const authors = named(...Array.from({ length: 2500 }, (_, at) => `n${at}`));
    expect([await factory.batch('add', authors), factory.queries()]).toEqual([2500, 3]);
    expect(authors).toEqual(await db.rows('select id, name from author where id > 3 order by id'));
    expect([
      await factory.batch(
        'rename',
        new Set([
          { id: 1, name: 'x' },
          { id: 1, name: 'y' },
          { id: 0, name: 'z' },
        ]),
      ),
      await factory.batch('add', []),
    ]).toEqual([2, 0]);
    await expectFailure(
      factory.batch('rename', [
        { id: 1, name: 'lost' },
        { id: 2, name: 'Cy' },
      ]),
      'UNIQUE_VIOLATION',
    );
    expect(await factory.selectOne('name', 1)).toBe('y');
  });

  test.each(['#{name}', "nullif(coalesce(#{name}, ''), '')"])(
    'a batch refuses %s as NULL for a NOT NULL column, in any sql_mode',
    async (value) => {
      await db.tables({ tag: 'name varchar(9) not null' });
      const factory = await db.factory(
        `<update id="lax">set sql_mode = ''</update><insert id="q">insert into tag (name) values (${value})</insert>`,
      );
      await using session = factory.openSession();
      if (db.pick({ mysql: true, other: false })) await session.update('lax');
      await expectFailure(session.batch('q', [{ name: 'a' }, { name: null }]), 'NOT_NULL_VIOLATION');
      expect(await db.column('select name from tag')).toEqual([]);
    },
  );

  test('an item of a batch sees the key of an earlier one', async () => {
    await db.tables({ node: 'id SERIAL, parent int' });
    const root = {};
    await (
      await db.factory(keyed('insert into node (parent) values (#{parent.id})'))
    ).batch('q', [root, { parent: root }]);
    expect(await db.column('select parent from node where id = 2')).toEqual([1]);
  });

  test('past the placeholder limit, the error points to batch', async () => {
    const factory = await db.factory(keyed(`insert into author (name) ${rows('list')}`));
    await expectFailure(
      factory.insert('q', Array(65_536).fill({ name: 'x' })),
      'LIMIT_EXCEEDED',
      db.pick({ sqlite: '32766', other: '65535' }),
      'batch()',
    );
  });
});
