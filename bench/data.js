import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function inserts(table, count, row) {
  const chunk = (start) => Array.from({ length: 1000 }, (_, at) => `(${row(start + at + 1)})`).join(', ');
  return Array.from({ length: count / 1000 }, (_, at) => `insert into ${table} values ${chunk(at * 1000)}`);
}

/** The tables, with ten times the rows that the workloads read at their normal size. */
export function seedSql(database) {
  const moment = (id) => new Date(Date.UTC(2024, 0, 1) + id * 3_601_000).toISOString().slice(0, 19).replace('T', ' ');
  return [
    `create table person (id integer primary key, user_name varchar(80), email varchar(80), age int, score double precision, balance decimal(12, 2), login_count int, created_at ${database === 'postgresql' ? 'timestamp' : 'datetime'})`,
    'create table author (id integer primary key, name varchar(80))',
    'create table post (id integer primary key, author_id int, title varchar(80))',
    'create table comment (id integer primary key, post_id int, body varchar(80))',
    'create index post_author on post (author_id)',
    'create index comment_post on comment (post_id)',
    ...inserts(
      'person',
      10_000,
      (id) =>
        `${id}, 'user ${id}', 'user${id}@example.com', ${18 + (id % 60)}, ${id / 8}, ${(id * 1.37).toFixed(2)}, ${id % 500}, '${moment(id)}'`,
    ),
    ...inserts('author', 1000, (id) => `${id}, 'Author ${id}'`),
    ...inserts('post', 10_000, (id) => `${id}, ${Math.ceil(id / 10)}, 'The title of post ${id}'`),
    ...inserts('comment', 50_000, (id) => `${id}, ${Math.ceil(id / 5)}, 'The body of comment ${id}'`),
    ...(database === 'sqlite' ? [] : narrowTables(database)),
    ...{
      mysql: [
        'create table event (id int auto_increment primary key, kind varchar(80), amount int, note varchar(80))',
        'analyze table person, author, post, comment, account, ledger, shelf, book',
      ],
      postgresql: ['vacuum analyze'],
      sqlite: ['analyze'],
    }[database],
  ];
}

function narrowTables(database) {
  return [
    'create table account (id integer primary key, name varchar(80), amount int)',
    'create table ledger (id integer primary key, amount int)',
    `create table entry (id ${database === 'mysql' ? 'int auto_increment' : 'serial'} primary key, name varchar(80), amount int)`,
    'create table shelf (id integer primary key, name varchar(80), owner_id int)',
    'create table book (id integer primary key, shelf_id int, title varchar(80))',
    'create index book_shelf on book (shelf_id)',
    ...inserts('account', 10_000, (id) => `${id}, 'Account ${id}', ${id * 3}`),
    ...inserts('ledger', 10_000, (id) => `${id}, 0`),
    ...inserts('shelf', 10_000, (id) => `${id}, 'Shelf ${id}', ${10_001 - id}`),
    ...inserts('book', 100_000, (id) => `${id}, ${Math.ceil(id / 10)}, 'The title of book ${id}'`),
  ];
}

/** For each table that is written: what puts it back, and a select whose sums differ if other rows were stored. */
export const WRITTEN = {
  event: {
    reset: ['truncate event'],
    sums: 'select count(*) as n, sum(crc32(concat(kind, amount, note))) as sum from event',
  },
  entry: { reset: ['truncate entry'], sums: 'select count(*) as n, sum(amount * length(name)) as sum from entry' },
  ledger: {
    reset: ['truncate ledger', 'insert into ledger select id, 0 from account'],
    sums: 'select count(*) as n, sum(amount * id) as sum from ledger',
  },
};

/** Copies of the benchmark's mapper, each with a namespace and parameter names of its own. */
export function mapperFolder(parent, count) {
  const folder = join(parent, `mappers-${count}`);
  const xml = readFileSync(new URL('mapper.xml', import.meta.url), 'utf8');
  mkdirSync(folder, { recursive: true });
  for (let at = 0; at < count; at++)
    writeFileSync(
      join(folder, `${at}.xml`),
      xml.replace('"bench"', `"bench${at}"`).replace(/\b(minAge|maxAge|minScore)\b/g, `$1${at}`),
    );
  return folder;
}
