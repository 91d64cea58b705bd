import { DataSource, EntitySchema, LessThanOrEqual } from 'typeorm';

const id = { type: 'int', primary: true };
const text = { type: 'varchar' };
const entity = (name, columns, relations) =>
  new EntitySchema({ name, tableName: name, columns: { id, ...columns }, relations });
const many = (target, inverseSide) => ({ type: 'one-to-many', target, inverseSide });
const one = (target) => ({ type: 'many-to-one', target, joinColumn: { name: `${target}_id` } });

const entities = [
  entity('person', {
    userName: { ...text, name: 'user_name' },
    email: text,
    age: { type: 'int' },
    score: { type: 'double' },
    balance: { type: 'decimal' },
    loginCount: { type: 'int', name: 'login_count' },
    createdAt: { type: 'datetime', name: 'created_at' },
  }),
  entity('author', { name: text }, { posts: many('post', 'author') }),
  entity('post', { title: text }, { author: one('author'), comments: many('comment', 'post') }),
  entity('comment', { body: text }, { post: one('post') }),
  entity('event', { id: { ...id, generated: true }, kind: text, amount: { type: 'int' }, note: text }),
];

export default async function (url) {
  const source = await new DataSource({ type: 'mariadb', url, entities, poolSize: 10 }).initialize();
  const [people, authors] = [source.getRepository('person'), source.getRepository('author')];
  return {
    point: (key) => people.findOneBy({ id: key }),
    flat: (last) => people.find({ where: { id: LessThanOrEqual(last) }, order: { id: 'ASC' } }),
    nested: (last) =>
      authors
        .createQueryBuilder('a')
        .innerJoinAndSelect('a.posts', 'p')
        .innerJoinAndSelect('p.comments', 'c')
        .where('a.id <= :last', { last })
        .orderBy('a.id')
        .getMany(),
    insert: (events) => source.createQueryBuilder().insert().into('event').values(events).updateEntity(false).execute(),
  };
}
