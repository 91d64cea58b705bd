import { eachDatabase } from '../support';

const KEYED = 'id="add" useGeneratedKeys="true" keyProperty="id"';

eachDatabase('certain keys', (db) => {
  beforeEach(() => db.tables({ stock: 'id SERIAL, sku varchar(9) unique, amount int' }));

  async function idsGiven(sql, parameter, { returning = true } = {}) {
    const factory = await db.factory(`<insert ${KEYED}>${sql}</insert>`);
    if (!returning) factory.engine.driver.supportsReturning = false;
    await factory.insert('add', parameter);
    return [parameter].flat().map(({ id }) => id);
  }

  test.each([
    `('own'), <foreach collection="list" item="it" separator=","><if test="it.sku != 'b'">(#{it.sku})</if></foreach>`,
    `<foreach collection="list" item="it" separator=","><if test="it.sku != 'b'">(#{it.sku}), (concat(#{it.sku}, 'x'))</if></foreach>`,
    '(#{list[1].sku}), (#{list[0].sku})',
    '<foreach collection="list" index="i" separator=",">(#{list[${1 - i}].sku})</foreach>',
  ])('none is assigned when the rows of %s only happen to be as many as the items', async (rows) => {
    expect(await idsGiven(`insert into stock (sku) values ${rows}`, [{ sku: 'a' }, { sku: 'b' }])).toEqual([
      undefined,
      undefined,
    ]);
  });

  test('rows that name their items in order get their keys', async () => {
    const sql = 'insert into stock (sku) values (#{list[0].sku}), (#{list[1].sku})';
    expect(await idsGiven(sql, [{ sku: 'a' }, { sku: 'b' }])).toEqual([1, 2]);
  });

  test('a negative id stays what it is', async () => {
    expect(await idsGiven('insert into stock (id, sku) values (#{id}, #{sku})', { id: -5, sku: 'a' })).toEqual([-5]);
  });

  if (db.name !== 'mysql') return;

  test.each([
    ['amount = 5', 2],
    ['id = last_insert_id(id), amount = amount', 2],
    ['amount = last_insert_id(amount + 40)', undefined],
  ])('insert … set … on duplicate key update %s gives the key %s', async (update, id) => {
    await db.run("insert into stock (sku, amount) values ('a', 0), ('b', 0)");
    expect(
      await idsGiven(`insert into stock set sku = #{sku}, amount = 1 on duplicate key update ${update}`, { sku: 'b' }),
    ).toEqual([id]);
  });

  test('ids that a trigger chooses are not worked out from the first', async () => {
    await db.run('create trigger choose before insert on stock for each row set new.id = new.amount * 10');
    const sql =
      'insert into stock (amount) values <foreach collection="list" item="it" separator=",">(#{it.n})</foreach>';
    expect(await idsGiven(sql, [{ n: 1 }, { n: 2 }], { returning: false })).toEqual([undefined, undefined]);
  });
});
