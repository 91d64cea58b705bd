// The SQL and the mapping of those contenders that leave them to the programmer.

const PERSON = 'select id, user_name, email, age, score, balance, login_count, created_at from person';

export const SQL = {
  point: `${PERSON} where id = ?`,
  flat: `${PERSON} where id <= ? order by id`,
  nested:
    'select a.id, a.name, p.id as post_id, p.title, c.id as comment_id, c.body from author a join post p on p.author_id = a.id join comment c on c.post_id = p.id where a.id <= ? order by a.id',
  insert: (count) => `insert into event (kind, amount, note) values ${Array(count).fill('(?, ?, ?)').join(', ')}`,
};

export const PERSON_COLUMNS = ['id', 'user_name', 'email', 'age', 'score', 'balance', 'login_count', 'created_at'];
export const NESTED_COLUMNS = ['a.id', 'a.name', 'p.id as post_id', 'p.title', 'c.id as comment_id', 'c.body'];

export function toPerson(row) {
  return {
    id: row.id,
    userName: row.user_name,
    email: row.email,
    age: row.age,
    score: row.score,
    balance: row.balance,
    loginCount: row.login_count,
    createdAt: row.created_at,
  };
}

/** Like a result map, it does not rely on the order of the rows. */
export function toAuthors(rows) {
  const authors = new Map();
  const posts = new Map();
  for (const row of rows) {
    let author = authors.get(row.id);
    if (!author) authors.set(row.id, (author = { id: row.id, name: row.name, posts: [] }));
    let post = posts.get(row.post_id);
    if (!post) {
      posts.set(row.post_id, (post = { id: row.post_id, title: row.title, comments: [] }));
      author.posts.push(post);
    }
    post.comments.push({ id: row.comment_id, body: row.body });
  }
  return [...authors.values()];
}

export function valuesOf(events) {
  const values = [];
  for (const { kind, amount, note } of events) values.push(kind, amount, note);
  return values;
}
