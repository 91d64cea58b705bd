import { createPool } from 'mysql2/promise';
import { SQL, toAuthors, toPerson, valuesOf } from '../by-hand.js';

export default function (uri, variant) {
  const pool = createPool({ uri, connectionLimit: 10, trace: variant !== 'untraced' });
  const pointOn = (database) => async (id) => toPerson((await database.execute(SQL.point, [id]))[0][0]);

  async function inTransaction(work) {
    const connection = await pool.getConnection();
    await connection.beginTransaction();
    const result = await work(connection);
    await connection.commit();
    connection.release();
    return result;
  }

  return {
    point: pointOn(pool),
    flat: async (last) => (await pool.execute(SQL.flat, [last]))[0].map(toPerson),
    nested: async (last) => toAuthors((await pool.execute(SQL.nested, [last]))[0]),
    insert: (events) => pool.execute(SQL.insert(events.length), valuesOf(events)),
    batch: (events) =>
      inTransaction(async (connection) => {
        const sql = SQL.insert(1);
        for (const { kind, amount, note } of events) await connection.execute(sql, [kind, amount, note]);
      }),
    transaction: (work) => inTransaction((connection) => work(pointOn(connection))),
  };
}
