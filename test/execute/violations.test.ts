import { eachDatabase, expectFailure } from '../support';

eachDatabase('what a violation names', (db) => {
  const q = (name) => (db.name === 'mysql' ? `\`${name}\`` : `"${name}"`);
  beforeEach(() =>
    db.tables(
      {
        team: 'id int primary key',
        member: `id int primary key, email varchar(40) not null, team_id int, ${q('Seat No')} int, age int,
          constraint one_email unique (email), constraint one_seat unique (team_id, ${q('Seat No')}),
          constraint adult check (age > 17), constraint in_team foreign key (team_id) references team (id)`,
      },
      'insert into team values (1)',
      "insert into member values (1, 'a'' for key ''x', 1, 1, 20), (2, 'b', 1, 2, 20)",
    ),
  );
  const violation = async (sql, code) => {
    const factory = await db.factory(`<update id="w">${sql}</update>`);
    const { constraint, table, columns } = await expectFailure(factory.update('w', { taken: "a' for key 'x" }), code);
    return { constraint, table, columns };
  };
  const onServers = (value) => (db.name === 'sqlite' ? undefined : value);

  test.each([
    ['insert into member (id, email) values (3, #{taken})', 'one_email', ['email']],
    ['update member set email = #{taken} where id = 2', 'one_email', ['email']],
    ["insert into member values (3, 'c', 1, 1, 20)", 'one_seat', ['team_id', 'Seat No']],
    ["insert into member (id, email) values (1, 'c')", db.pick({ mysql: 'PRIMARY', other: 'member_pkey' }), ['id']],
  ])('a duplicate in %s', async (sql, constraint, columns) => {
    expect(await violation(sql, 'UNIQUE_VIOLATION')).toEqual({
      constraint: onServers(constraint),
      table: 'member',
      columns,
    });
  });

  test.each(['insert into member (id) values (3)', 'update member set email = null where id = 1'])(
    'a NULL in %s',
    async (sql) => {
      expect(await violation(sql, 'NOT_NULL_VIOLATION')).toEqual({ table: 'member', columns: ['email'] });
    },
  );

  test('a check', async () => {
    expect(await violation('update member set age = 3 where id = 1', 'CHECK_VIOLATION')).toEqual({
      constraint: 'adult',
      table: onServers('member'),
    });
  });

  test('a foreign key, from either side', async () => {
    const key = { constraint: onServers('in_team'), table: onServers('member') };
    expect(await violation('update member set team_id = 9 where id = 1', 'FOREIGN_KEY_VIOLATION')).toEqual({
      ...key,
      columns: onServers(['team_id']),
    });
    expect(await violation('delete from team where id = 1', 'FOREIGN_KEY_VIOLATION')).toEqual({
      ...key,
      columns: db.pick({ mysql: ['team_id'], other: undefined }),
    });
  });

  test('in a batch, and inside a transaction', async () => {
    const factory = await db.factory(
      '<insert id="add">insert into member (id, email) values (#{id}, #{email})</insert>',
    );
    const items = [3, 4].map((id) => ({ id, email: 'same' }));
    const error = await expectFailure(
      factory.transaction(() => factory.batch('add', items)),
      'UNIQUE_VIOLATION',
    );
    expect(error).toMatchObject({ table: 'member', columns: ['email'] });
  });

  if (db.name === 'mysql') {
    test("a trigger's duplicate is not put down to the statement's table", async () => {
      await db.run('create trigger t after insert on member for each row insert into team values (1)');
      expect((await violation("insert into member (id, email) values (3, 'c')", 'UNIQUE_VIOLATION')).table).not.toBe(
        'member',
      );
    });
  } else {
    test('a key on an expression has no columns', async () => {
      await db.run('create unique index any_case on member (lower(email))');
      expect(await violation("insert into member (id, email) values (3, 'B')", 'UNIQUE_VIOLATION')).toMatchObject({
        constraint: 'any_case',
        columns: undefined,
      });
    });
  }
});
