import { defineMapper, paged } from '../../src';
import { eachDatabase, expectFailure } from '../support';

const XML = `<resultMap id="shelf" type="Shelf">
    <id property="id" column="id"/><result property="title" column="shelf_name"/>
    <collection property="books" columnPrefix="b_"><id property="id" column="id"/></collection>
  </resultMap>
  <select id="from" resultType="map">select * from shelf where id >= #{least} order by id desc</select>
  <select id="unordered" resultType="map">select * from shelf -- all of them</select>
  <select id="both" resultType="map">select id from shelf where id = 1 union select id from book order by id</select>
  <select id="firstTwo" resultType="map">select * from shelf order by id limit 2</select>
  <select id="joined" resultMap="shelf">
    select s.id, s.shelf_name, b.id as b_id from shelf s left join book b on b.shelf_id = s.id order by s.id, b.id
  </select>
  <select id="one" resultType="map">select * from shelf where id = 1</select>`;
const Shelves = defineMapper('m', { from: { returns: 'many', params: ['least'] }, one: 'one' });
const ids = ({ items }) => items.map(({ id }) => id);

eachDatabase('paged', (db) => {
  let shelves;
  beforeAll(() =>
    db.tables(
      { shelf: 'id int, shelf_name varchar(10), floor_no int', book: 'id int, shelf_id int' },
      "insert into shelf values (1, 'c', 1), (2, 'a', 2), (3, 'd', 1), (4, 'b', 2)",
      'insert into book values (7, 2), (8, 2), (9, 4)',
    ),
  );
  beforeEach(async () => (shelves = (await db.factory(XML)).getMapper(Shelves)));

  test('a list method gives a page, and the mapper still gives the whole list', async () => {
    const [page, all] = await Promise.all([paged(shelves, { page: 2, size: 2 }).from(2), shelves.from(2)]);
    expect([ids(page), page.total, page.pages, all.length]).toEqual([[2], 3, 2, 3]);
  });

  test('the order comes first, and the select’s own settles its ties', async () => {
    const by = (orderBy) => paged(shelves, { page: 1, size: 3, orderBy });
    expect(ids(await by('floorNo').from(1))).toEqual([3, 1, 4]);
    expect(ids(await by('floor_no DESC, shelfName').unordered())).toEqual([2, 4, 1]);
    expect(ids(await by('id desc').both())).toEqual([9, 8, 7]);
  });

  test('parents are ordered by a mapped property, and keep their children', async () => {
    expect(await paged(shelves, { page: 1, size: 2, orderBy: 'title' }).joined()).toMatchObject({
      total: 4,
      items: [
        { id: 2, books: [{ id: 7 }, { id: 8 }] },
        { id: 4, books: [{ id: 9 }] },
      ],
    });
  });

  test.each([
    'id; drop table shelf',
    '(select 1)',
    'id desc nulls last',
    'id,',
    '1',
    'secret',
    ['id'],
    'id,'.repeat(400),
  ])('the order %#, which is no column of the result, is refused', (orderBy) =>
    expectFailure(paged(shelves, { page: 1, size: 2, orderBy }).from(1), 'INVALID_OPTION', 'orderBy'),
  );

  test('what has no pages, or no other order, says so', async () => {
    await expectFailure(paged(shelves, { page: 1, size: 2 }).one(), 'INVALID_CALL', 'gives no list');
    await expectFailure(paged(shelves, { page: 1, size: 2, orderBy: 'id' }).firstTwo(), 'INVALID_CALL', 'LIMIT');
    await expectFailure(() => paged({}, { page: 1, size: 2 }), 'INVALID_CALL', 'getMapper');
  });
});

eachDatabase('paged, under a joined map whose id is not selected', (db) => {
  test('each row is an object, as in the whole list', async () => {
    await db.tables(
      { shelf: 'id int, shelf_name varchar(10)' },
      "insert into shelf values (1, 'a'), (2, 'a'), (3, 'b')",
    );
    const xml = `${XML}<select id="titles" resultMap="shelf">select shelf_name from shelf order by id</select>`;
    const shelves = (await db.factory(xml)).getMapper('m');
    expect(await paged(shelves, { page: 1, size: 2 }).titles()).toMatchObject({
      total: 3,
      items: [{ title: 'a' }, { title: 'a' }],
    });
  });
});
