import { createPool } from 'mariadb';
import { reads, SQL } from './narrow.js';

export default function (url) {
  const { hostname, port, username, pathname } = new URL(url);
  const pool = createPool({
    host: hostname,
    port: Number(port),
    user: username,
    database: pathname.slice(1),
    connectionLimit: 10,
    rowsAsArray: true,
    // Otherwise it resets a connection each time that it is given back, and pings one that has been idle.
    noControlAfterUse: true,
    minDelayValidation: 3_600_000,
  });

  async function inTransaction(work) {
    const connection = await pool.getConnection();
    await connection.beginTransaction();
    await work(connection);
    await connection.commit();
    await connection.release();
  }

  const inBulk = (sql, rows) => inTransaction((connection) => connection.batch(sql, rows));

  return {
    ...reads((name, values) => pool.execute(SQL[name], values)),
    transfer: (from, to) =>
      inTransaction(async (connection) => {
        await connection.execute(SQL.add, [-1, from]);
        await connection.execute(SQL.add, [2, to]);
      }),
    addAll: (changes) =>
      inBulk(
        SQL.add,
        changes.map(({ amount, id }) => [amount, id]),
      ),
    insertAll: (entries) =>
      inBulk(
        SQL.insert,
        entries.map(({ name, amount }) => [name, amount]),
      ),
  };
}
