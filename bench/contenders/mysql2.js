import { createPool } from 'mysql2/promise';
import { SQL, toAuthors, toPerson, valuesOf } from '../by-hand.js';

export default function (uri) {
  const pool = createPool({ uri, connectionLimit: 10, trace: false });
  return {
    point: async (id) => toPerson((await pool.execute(SQL.point, [id]))[0][0]),
    flat: async (last) => (await pool.execute(SQL.flat, [last]))[0].map(toPerson),
    nested: async (last) => toAuthors((await pool.execute(SQL.nested, [last]))[0]),
    insert: (events) => pool.execute(SQL.insert(events.length), valuesOf(events)),
  };
}
