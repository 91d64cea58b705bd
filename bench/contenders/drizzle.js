import { eq, lte, sql } from 'drizzle-orm';
import { datetime, decimal, double, int, mysqlTable, varchar } from 'drizzle-orm/mysql-core';
import { drizzle } from 'drizzle-orm/mysql2';
import { createPool } from 'mysql2/promise';
import { toAuthors } from '../by-hand.js';

const text = (name) => varchar(name, { length: 80 });
const person = mysqlTable('person', {
  id: int(),
  userName: text('user_name'),
  email: text('email'),
  age: int(),
  score: double(),
  balance: decimal(),
  loginCount: int('login_count'),
  createdAt: datetime('created_at'),
});
const author = mysqlTable('author', { id: int(), name: text('name') });
const post = mysqlTable('post', { id: int(), authorId: int('author_id'), title: text('title') });
const comment = mysqlTable('comment', { id: int(), postId: int('post_id'), body: text('body') });
const event = mysqlTable('event', { kind: text('kind'), amount: int(), note: text('note') });

export default function (uri) {
  const db = drizzle(createPool({ uri, connectionLimit: 10 }));
  const value = sql.placeholder('value');
  const point = db.select().from(person).where(eq(person.id, value)).prepare();
  const flat = db.select().from(person).where(lte(person.id, value)).orderBy(person.id).prepare();
  // Its relational queries need lateral joins or correlated subqueries that MariaDB lacks, so this is the join of its docs.
  const nested = db
    .select({
      id: author.id,
      name: author.name,
      post_id: post.id,
      title: post.title,
      comment_id: comment.id,
      body: comment.body,
    })
    .from(author)
    .innerJoin(post, eq(post.authorId, author.id))
    .innerJoin(comment, eq(comment.postId, post.id))
    .where(lte(author.id, value))
    .orderBy(author.id)
    .prepare();
  return {
    point: async (id) => (await point.execute({ value: id }))[0],
    flat: (last) => flat.execute({ value: last }),
    nested: async (last) => toAuthors(await nested.execute({ value: last })),
    insert: (events) => db.insert(event).values(events),
  };
}
