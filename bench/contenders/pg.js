import pg from 'pg';
import { SQL, toAuthors, toPerson } from '../by-hand.js';

export default function (connectionString) {
  const pool = new pg.Pool({ connectionString, max: 10, idleTimeoutMillis: 60_000 });
  const [point, flat, nested] = [SQL.point, SQL.flat, SQL.nested].map((sql) => sql.replace('?', '$1'));
  return {
    point: async (id) => toPerson((await pool.query(point, [id])).rows[0]),
    flat: async (last) => (await pool.query(flat, [last])).rows.map(toPerson),
    nested: async (last) => toAuthors((await pool.query(nested, [last])).rows),
  };
}
