import { createConnection, createPool } from 'mysql2/promise';
import { reads, SQL } from './narrow.js';

export default async function (uri, variant) {
  const options = { uri, trace: false, rowsAsArray: true };
  if (variant === 'pipelined') {
    const connection = await createConnection({ ...options, pipelining: true });
    return reads(async (name, values) => (await connection.execute(SQL[name], values))[0]);
  }
  const pool = createPool({ ...options, connectionLimit: 10, multipleStatements: true });

  async function inTransaction(work) {
    const connection = await pool.getConnection();
    await connection.beginTransaction();
    const result = await work(connection);
    await connection.commit();
    connection.release();
    return result;
  }

  return {
    ...reads(async (name, values) => (await pool.execute(SQL[name], values))[0]),
    transfer: (from, to) =>
      inTransaction(async (connection) => {
        await connection.execute(SQL.add, [-1, from]);
        await connection.execute(SQL.add, [2, to]);
      }),
    // mysql2 has no bulk command. Its fastest ways write the values into the SQL.
    addAll: (changes) =>
      inTransaction((connection) =>
        connection.query(changes.map(({ amount, id }) => connection.format(SQL.add, [amount, id])).join(';')),
      ),
    insertAll: (entries) =>
      pool.query('insert into entry (name, amount) values ?', [entries.map(({ name, amount }) => [name, amount])]),
  };
}
