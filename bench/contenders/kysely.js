import { Kysely, MysqlDialect } from 'kysely';
import { createPool } from 'mysql2';
import { NESTED_COLUMNS, PERSON_COLUMNS, toAuthors, toPerson } from '../by-hand.js';

export default function (uri) {
  const db = new Kysely({ dialect: new MysqlDialect({ pool: createPool({ uri, connectionLimit: 10 }) }) });
  const people = () => db.selectFrom('person').select(PERSON_COLUMNS);
  return {
    point: async (id) => toPerson(await people().where('id', '=', id).executeTakeFirst()),
    flat: async (last) => (await people().where('id', '<=', last).orderBy('id').execute()).map(toPerson),
    nested: async (last) =>
      toAuthors(
        await db
          .selectFrom('author as a')
          .innerJoin('post as p', 'p.author_id', 'a.id')
          .innerJoin('comment as c', 'c.post_id', 'p.id')
          .select(NESTED_COLUMNS)
          .where('a.id', '<=', last)
          .orderBy('a.id')
          .execute(),
      ),
    insert: (events) => db.insertInto('event').values(events).execute(),
    render({ name, email, minAge, maxAge, minScore, ids }) {
      let query = db.selectFrom('person').select('id');
      if (name != null) query = query.where('user_name', '=', name);
      if (email != null) query = query.where('email', '=', email);
      if (minAge != null) query = query.where('age', '>=', minAge);
      if (maxAge != null) query = query.where('age', '<=', maxAge);
      if (minScore != null) query = query.where('score', '>=', minScore);
      if (ids != null) query = query.where('id', 'in', ids);
      return query.compile().parameters;
    },
  };
}
