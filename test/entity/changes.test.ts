import { Column, Entity, Id, ManyToOne, OneToMany } from '../../src/entity';
import { eachDatabase } from '../support';

class Price {
  #cents;
  constructor(cents) {
    this.#cents = cents;
  }
  toString() {
    return String(this.#cents);
  }
}
const typeHandlers = { price: { toDatabase: String, fromDatabase: (cents) => new Price(cents) } };

@Entity()
class Shelf {
  @Id() id;
  @Column() name;
  @OneToMany(() => Book, { mappedBy: 'shelf', cascade: true, fetch: 'eager' }) books;
  @OneToMany(() => Book, { mappedBy: 'home', cascade: true }) residents;
}

@Entity()
class Book {
  @Id() id;
  @Column() title;
  @Column() tags;
  @Column({ typeHandler: 'price' }) price;
  @ManyToOne(() => Shelf, { cascade: true, fetch: 'eager' }) shelf;
  @ManyToOne(() => Shelf) home;
}

eachDatabase('changes to entities', (db) => {
  let factory, shelves, books;
  const writes = () => factory.statements.splice(0).filter(({ sql }) => !/^select/.test(sql));
  const keys = () =>
    db.rows('select id, shelf_id, home_id from book order by id').then((rows) => rows.map(Object.values));

  beforeEach(async () => {
    await db.tables(
      {
        shelf: 'id SERIAL, name varchar(9)',
        book: 'id SERIAL, title varchar(9), tags json, price varchar(9), shelf_id int, home_id int',
      },
      "insert into shelf (name) values ('top'), ('low')",
      `insert into book (title, tags, price, shelf_id, home_id) values ('a', '[]', '5', 1, 1), ('b', 'true', '5', 99, 99)`,
    );
    factory = await db.factory([], { entities: [Shelf], typeHandlers });
    shelves = factory.getRepository(Shelf);
    books = factory.getRepository(Book);
  });

  test('an entity that was not changed writes nothing, and shows no trace of what it remembers', async () => {
    const shelf = await shelves.selectById(1);
    await shelf.residents;
    await shelves.save(shelf);
    expect([writes(), Object.keys(shelf)]).toEqual([[], ['id', 'name', 'books', 'residents']]);
  });

  test("only what changed is written, so that another writer's column stays", async () => {
    const book = await books.selectById(1);
    await db.run("update book set title = 'theirs'");
    book.tags.push('new');
    book.price = new Price(6);
    expect(await books.save(book)).toMatchObject({ title: 'theirs', tags: ['new'] });
    expect(await db.column('select price from book where id = 1')).toEqual(['6']);
  });

  test('a change is written once, its undoing again, and both anew after a rollback', async () => {
    const book = await books.selectById(1);
    const saveAs = async (title) => (await books.save(Object.assign(book, { title }))).title;
    await factory.transaction(() => saveAs('x').then(() => Promise.reject(new Error('undone')))).catch(() => {});
    writes();
    expect([await saveAs('x'), await saveAs('x'), await saveAs('a'), writes().length]).toEqual(['x', 'x', 'a', 2]);
  });

  test('a foreign key whose entity was not found stays, and one that is set to null goes', async () => {
    const [first, second] = await books.selectAll();
    expect([second.shelf, await second.home]).toEqual([null, null]);
    await books.saveAll([Object.assign(first, { shelf: null, home: null }), Object.assign(second, { title: 'c' })]);
    expect(await keys()).toEqual([
      [1, null, null],
      [2, 99, 99],
    ]);
  });

  test('a copy keeps such a key too', async () => {
    const copies = (await books.selectAll()).map((book) => ({ ...book, shelf: null, home: null }));
    await books.saveAll(copies);
    expect(await keys()).toEqual([
      [1, null, null],
      [2, 99, 99],
    ]);
  });

  test.each([
    ['loaded', (shelf) => shelf],
    ['copied', (shelf) => ({ id: shelf.id, books: [...shelf.books] })],
  ])("a key that was given stays, though the %s parent's list lacks the entity", async (_, parentOf) => {
    await books.save({ shelf: parentOf(await shelves.selectById(1)) });
    expect(await keys()).toEqual([
      [1, 1, 1],
      [2, 99, 99],
      [3, 1, null],
    ]);
  });

  test('a list only unties what was taken out of it, and leaves a child that was moved', async () => {
    const [top, low] = await shelves.selectAll();
    (await top.residents).pop();
    top.books[0].shelf = low;
    await db.run('update book set shelf_id = 1, home_id = 1 where id = 2');
    await shelves.save(top);
    expect(await keys()).toEqual([
      [1, 2, null],
      [2, 1, 1],
    ]);
  });

  test("a lazy relation that is taken from another entity gives that one's key, also unloaded", async () => {
    const [first, second] = await books.selectAll();
    second.home = first.home;
    await books.saveAll([second, { ...first, id: undefined }]);
    expect(await keys()).toEqual([
      [1, 1, 1],
      [2, 99, 1],
      [3, 1, 1],
    ]);
  });
});
