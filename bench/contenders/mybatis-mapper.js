import { fileURLToPath } from 'node:url';
import mybatis from 'mybatis-mapper';
import { createPool } from 'mysql2/promise';
import { toAuthors, toPerson } from '../by-hand.js';

export default function (uri) {
  const pool = createPool({ uri, connectionLimit: 10 });
  mybatis.createMapper([fileURLToPath(new URL('../mapper.xml', import.meta.url))]);
  const run = async (id, parameter) => (await pool.query(mybatis.getStatement('bench', id, parameter)))[0];
  return {
    point: async (id) => toPerson((await run('point', { id }))[0]),
    flat: async (last) => (await run('flat', { last })).map(toPerson),
    nested: async (last) => toAuthors(await run('nested', { last })),
    insert: (events) => run('insert', { events }),
  };
}
