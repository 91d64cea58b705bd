import makeKnex from 'knex';
import { NESTED_COLUMNS, PERSON_COLUMNS, toAuthors, toPerson } from '../by-hand.js';

export default function (uri) {
  const knex = makeKnex({ client: 'mysql2', connection: { uri }, pool: { min: 0, max: 10 } });
  return {
    point: async (id) => toPerson(await knex('person').where({ id }).first(PERSON_COLUMNS)),
    flat: async (last) =>
      (await knex('person').select(PERSON_COLUMNS).where('id', '<=', last).orderBy('id')).map(toPerson),
    nested: async (last) =>
      toAuthors(
        await knex('author as a')
          .join('post as p', 'p.author_id', 'a.id')
          .join('comment as c', 'c.post_id', 'p.id')
          .select(NESTED_COLUMNS)
          .where('a.id', '<=', last)
          .orderBy('a.id'),
      ),
    insert: (events) => knex('event').insert(events),
    render({ name, email, minAge, maxAge, minScore, ids }) {
      const query = knex('person').select('id');
      if (name != null) query.where('user_name', name);
      if (email != null) query.where('email', email);
      if (minAge != null) query.where('age', '>=', minAge);
      if (maxAge != null) query.where('age', '<=', maxAge);
      if (minScore != null) query.where('score', '>=', minScore);
      if (ids != null) query.whereIn('id', ids);
      return query.toSQL().bindings;
    },
  };
}
