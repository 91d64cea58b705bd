import Database from 'better-sqlite3';
import { SQL, toAuthors, toPerson } from '../by-hand.js';

export default function (url) {
  const database = new Database(url.slice('sqlite:'.length));
  const [point, flat, nested] = [SQL.point, SQL.flat, SQL.nested].map((sql) => database.prepare(sql));
  // SQLite has no decimals or dates, so giving the same result takes these two conversions.
  function convert(row) {
    const person = toPerson(row);
    person.balance = row.balance.toFixed(2);
    person.createdAt = new Date(`${row.created_at}Z`);
    return person;
  }
  return {
    point: (id) => convert(point.get(id)),
    flat: (last) => flat.all(last).map(convert),
    nested: (last) => toAuthors(nested.all(last)),
  };
}
