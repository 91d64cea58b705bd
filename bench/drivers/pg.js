import pg from 'pg';
import { numbered, reads, SQL } from './narrow.js';

const TEXTS = Object.fromEntries(Object.entries(SQL).map(([name, sql]) => [name, numbered(sql)]));
const named = (name, values) => ({ name, text: TEXTS[name], values, rowMode: 'array' });

export default function (connectionString) {
  const pool = new pg.Pool({ connectionString, max: 10, idleTimeoutMillis: 0, pipeline: true });

  async function inTransaction(work) {
    const client = await pool.connect();
    await client.query('begin');
    await work(client);
    await client.query('commit');
    client.release();
  }

  return {
    ...reads(async (name, values) => (await pool.query(named(name, values))).rows),
    transfer: (from, to) =>
      inTransaction(async (client) => {
        await client.query(named('add', [-1, from]));
        await client.query(named('add', [2, to]));
      }),
    addAll: (changes) =>
      inTransaction((client) => Promise.all(changes.map(({ amount, id }) => client.query(named('add', [amount, id]))))),
    insertAll: (entries) =>
      pool.query('insert into entry (name, amount) select * from unnest($1::text[], $2::int[])', [
        entries.map(({ name }) => name),
        entries.map(({ amount }) => amount),
      ]),
  };
}
