// The SQL and the hand-written mapping of the workloads on narrow rows.

export const SQL = {
  point: 'select id, name, amount from account where id = ?',
  flat: 'select id, name, amount from account where id <= ? order by id',
  family:
    'select s.id, s.name, o.id as owner_id, o.name as owner_name, b.id as book_id, b.title from shelf s join account o on o.id = s.owner_id join book b on b.shelf_id = s.id where s.id = ?',
  add: 'update ledger set amount = amount + ? where id = ?',
  insert: 'insert into entry (name, amount) values (?, ?)',
  // Someone who knows the tables does not need the join to count the parents, or to cut them.
  count: 'select count(*) from shelf s where exists (select 1 from book b where b.shelf_id = s.id)',
  page: 'select s.id, s.name, b.id as book_id, b.title from (select id, name from shelf s where exists (select 1 from book b where b.shelf_id = s.id) order by id limit ? offset ?) s join book b on b.shelf_id = s.id order by s.id, b.id',
};

export function numbered(sql) {
  let count = 0;
  return sql.replaceAll('?', () => `$${++count}`);
}

// Rows are arrays, which every driver reads fastest.

export const toAccount = (row) => ({ id: row[0], name: row[1], amount: row[2] });

export function toShelf(rows) {
  const [[id, name, ownerId, ownerName]] = rows;
  const books = rows.map((row) => ({ id: row[4], title: row[5] }));
  return { id, name, owner: { id: ownerId, name: ownerName }, books };
}

export function toPage(total, rows) {
  const shelves = new Map();
  for (const [id, name, bookId, title] of rows) {
    if (!shelves.has(id)) shelves.set(id, { id, name, books: [] });
    shelves.get(id).books.push({ id: bookId, title });
  }
  return { total: Number(total), items: [...shelves.values()] };
}

/** The workloads that only read, for a driver whose `rowsOf(name, values)` runs the SQL of that name. */
export function reads(rowsOf) {
  return {
    point: async (id) => toAccount((await rowsOf('point', [id]))[0]),
    flat: async (last) => (await rowsOf('flat', [last])).map(toAccount),
    family: async (id) => toShelf(await rowsOf('family', [id])),
    page: async (page, size) =>
      toPage((await rowsOf('count', []))[0][0], await rowsOf('page', [size, (page - 1) * size])),
  };
}
