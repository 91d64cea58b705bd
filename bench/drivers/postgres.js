import postgres from 'postgres';
import { numbered, reads, SQL } from './narrow.js';

const TEXTS = Object.fromEntries(Object.entries(SQL).map(([name, sql]) => [name, numbered(sql)]));
const PREPARED = { prepare: true };

export default function (url) {
  const sql = postgres(url, { max: 10 });
  const add = (on, amount, id) => on`update ledger set amount = amount + ${amount} where id = ${id}`;

  return {
    ...reads((name, values) => sql.unsafe(TEXTS[name], values, PREPARED).values()),
    // Its own objects have the right shape here, and its tagged templates are its fastest way.
    point: async (id) => (await sql`select id, name, amount from account where id = ${id}`)[0],
    flat: (last) => sql`select id, name, amount from account where id <= ${last} order by id`,
    transfer: (from, to) =>
      sql.begin(async (transaction) => {
        await add(transaction, -1, from);
        await add(transaction, 2, to);
      }),
    addAll: (changes) => sql.batch(changes.map(({ amount, id }) => add(sql, amount, id))),
    insertAll: (entries) =>
      sql`insert into entry (name, amount) select * from unnest(${entries.map(({ name }) => name)}::text[], ${entries.map(({ amount }) => amount)}::int[])`,
  };
}
