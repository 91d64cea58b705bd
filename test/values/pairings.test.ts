import { eachDatabase } from '../support';
import { cdata } from '../support/generated';

eachDatabase('a value that does not stand beside its column', (db) => {
  beforeEach(() =>
    db.tables(
      {
        far: `id int, r ${db.pick({ mysql: 'float', other: 'real' })}, j ${db.pick({ postgresql: 'jsonb', other: 'json' })}`,
      },
      "insert into far values (1, 4.7, 'true'), (2, 4.8, '\"hello\"')",
    ),
  );

  const factoryFor = (tag, sql) =>
    db.factory(`<select id="row" resultType="map">select * from far where id = #{id}</select>
      <${tag} id="q"${tag === 'select' ? ' resultType="int"' : ''}>${cdata(sql)}</${tag}>`);

  test.each([
    'where r = (#{r})',
    'where (r, id) = (#{r}, #{id})',
    'where (#{id}, #{r}) = (id, far.r)',
    'where (id, r) in ((0, 1), (#{id}, #{r}))',
    'where id = 1 and not (r, id) < (#{r}, #{id}) and not (r, id) > (#{r}, #{id})',
    'where case r when 0 then 0 when #{r} then 1 end = 1',
    'where r = coalesce(#{r}, r)',
    'where coalesce(r, 0) = #{r}',
    'group by id having max(r) = #{r}',
    'where nullif(r, #{r}) is null',
    'where #{r} between r and r',
    'where id = 1 and #{r} in (select r from far)',
    'where id = 1 and not #{r} not in (select r from far)',
    'where id = 1 and #{r} = (select min(r) from far)',
    'a where (select b.r from far b where b.id = a.id) = #{r}',
    'a where exists (select 1 from far b where b.id = 2 and a.r = #{r})',
    'where exists (select 1 from far b where exists (select 1 where far.r = #{r}))',
    'where id = 1 and #{half} > (select min(id) from far)',
    'where id + 0.5 = (#{half})',
    'where (id, 1) < (#{half}, 0)',
    `where r ${db.pick({ mysql: '<=>', other: 'is not distinct from' })} #{r}`,
  ])('a REAL finds its own row by %s', async (rest) => {
    const factory = await factoryFor('select', `select id from far ${rest}`);
    expect(await factory.selectMany('q', { ...(await factory.selectOne('row', 1)), half: 1.5 })).toEqual([1]);
  });

  test.each(['r', 'j'])('%s is equal to itself in a select list and in an assignment', async (column) => {
    const isEqual = `case when ${column} = #{${column}} then 10 else 20 end`;
    const selecting = await factoryFor('select', `select ${isEqual} from far order by id`);
    const row = await selecting.selectOne('row', 1);
    expect(await selecting.selectMany('q', row)).toEqual([10, 20]);
    await (await factoryFor('update', `update far set id = ${isEqual}, j = #{j} where id > 0`)).update('q', row);
    expect(await db.column('select id from far order by r')).toEqual([10, 20]);
    expect(await db.column('select j from far')).toEqual([true, true]);
  });

  // PostgreSQL refuses a JSON boolean in these places.
  if (db.name === 'postgresql') return;

  test.each([1, 2])('the JSON of row %i finds itself in a row of values', async (id) => {
    const factory = await factoryFor('select', 'select id from far where (j, id) = (#{j}, #{id})');
    expect(await factory.selectMany('q', await factory.selectOne('row', id))).toEqual([id]);
  });

  test.each([
    'insert into far (j, id) select #{j}, 3',
    'insert into far select 3, r, #{j} from far where id = 1',
    'insert into far (id, j) select 0, null from far where 1 = 0 union all select 3, #{j}',
    ...(db.name === 'sqlite' ? ['update far set (id, j) = (3, #{j}) where id = #{id}'] : []),
  ])('JSON scalars are stored by %s', async (sql) => {
    const factory = await factoryFor('update', sql);
    for (const id of [1, 2]) await factory.update('q', await factory.selectOne('row', id));
    expect(await db.column('select j from far where id = 3')).toEqual([true, 'hello']);
  });
});
