/** By name: its module, its database and its variant. */
export const CONTENDERS = {
  'tybatis on MariaDB': ['drivers/tybatis', 'mysql'],
  'mysql2, tuned': ['drivers/mysql2', 'mysql'],
  'mysql2, pipelined': ['drivers/mysql2', 'mysql', 'pipelined'],
  mariadb: ['drivers/mariadb', 'mysql'],
  'tybatis on PostgreSQL': ['drivers/tybatis', 'postgresql'],
  pg: ['drivers/pg', 'postgresql'],
  'postgres.js': ['drivers/postgres', 'postgresql'],
  tybatis: ['contenders/tybatis', 'mysql'],
  'tybatis, cache hit': ['contenders/tybatis', 'mysql', 'cached'],
  'XML parser alone': ['contenders/tybatis', 'mysql', 'parse'],
  mysql2: ['contenders/mysql2', 'mysql'],
  Kysely: ['contenders/kysely', 'mysql'],
  Knex: ['contenders/knex', 'mysql'],
  Drizzle: ['contenders/drizzle', 'mysql'],
  TypeORM: ['contenders/typeorm', 'mysql'],
  'mybatis-mapper': ['contenders/mybatis-mapper', 'mysql'],
  'tybatis on SQLite': ['contenders/tybatis', 'sqlite'],
  'better-sqlite3': ['contenders/better-sqlite3', 'sqlite'],
};

export const LIBRARIES = ['mysql2', 'tybatis', 'Kysely', 'Knex', 'Drizzle', 'TypeORM', 'mybatis-mapper'];

/** `most` is the largest ratio of wall times that meets the target, on MariaDB and on PostgreSQL. */
const NARROW = [
  { title: 'Point select', operation: 'point', size: 1, times: 500, most: [1, 1] },
  { title: 'Point select, 32 at once', operation: 'point', size: 32, times: 1280, most: [0.9, 1] },
  { title: 'Join of one parent with 10 children', operation: 'family', times: 300, most: [1, 1] },
  { title: '1,000 rows of three columns', operation: 'flat', size: 1000, times: 50, most: [1, 1] },
  { title: 'Transaction of two updates', operation: 'transfer', times: 150, writes: 'ledger', most: [1, 1] },
  { title: 'Batch of 2,000 updates', operation: 'addAll', size: 2000, times: 2, writes: 'ledger', most: [1.5, 1] },
  { title: 'Batch of 10,000 inserts', operation: 'insertAll', size: 10_000, times: 2, writes: 'entry', most: [1, 1] },
  { title: 'Page of 20 of 10,000 parents', operation: 'page', size: 20, times: 3, most: [1.2, 1.2] },
];

/** The first contender is ours, and is compared with the fastest of the others. */
const AGAINST_DRIVERS = [
  ...NARROW.map(({ most: [most], ...workload }) => ({
    ...workload,
    server: 'MariaDB',
    most,
    contenders: [
      'tybatis on MariaDB',
      'mysql2, tuned',
      'mariadb',
      ...(workload.size === 32 ? ['mysql2, pipelined'] : []),
    ],
    grows: workload.operation === 'insertAll',
  })),
  ...NARROW.map(({ most: [, most], ...workload }) => ({
    ...workload,
    server: 'PostgreSQL',
    most,
    contenders: ['tybatis on PostgreSQL', 'pg', 'postgres.js'],
    grows: workload.operation === 'insertAll' || workload.operation === 'flat',
  })),
].map((workload) => ({ ...workload, table: 'drivers' }));

const point = { operation: 'point', size: 1, times: 300 };
const flat = { operation: 'flat', size: 1000, times: 15, grows: true };
const nested = { operation: 'nested', size: 100, times: 4, grows: true };

const AGAINST_LIBRARIES = [
  { ...point, title: 'Point select' },
  { ...flat, title: '1,000 rows' },
  { ...nested, title: 'Nested join of 5,000 rows' },
  { operation: 'insert', size: 1000, times: 5, grows: true, writes: 'event', title: '1,000-row insert' },
].map((workload) => ({
  ...workload,
  table: 'libraries',
  contenders: ['tybatis', ...LIBRARIES.filter((name) => name !== 'tybatis')],
}));

const onSqlite = { contenders: ['tybatis on SQLite', 'better-sqlite3'], most: 1.3 };

const OTHERS = [
  { ...point, ...onSqlite, times: 4000, title: 'SQLite: point select' },
  { ...flat, ...onSqlite, title: 'SQLite: 1,000 rows' },
  { ...nested, ...onSqlite, title: 'SQLite: nested join' },
  {
    operation: 'render',
    size: 20,
    times: 10_000,
    grows: true,
    title: 'Rendering 5 conditions and a list of 20',
    contenders: ['tybatis', 'Knex'],
    most: 1 / 15,
  },
  { ...flat, times: 60, title: 'Cache hit of 1,000 rows', contenders: ['tybatis, cache hit', 'tybatis'], most: 1 / 10 },
  {
    operation: 'startUp',
    size: 1000,
    times: 1,
    grows: true,
    title: 'Start-up with 1,000 mapper files',
    contenders: ['tybatis', 'XML parser alone'],
    most: 3,
  },
].map((workload) => ({ ...workload, table: 'others' }));

export const WORKLOADS = [...AGAINST_DRIVERS, ...AGAINST_LIBRARIES, ...OTHERS];

export const fullTitle = ({ server, title }) => (server ? `${server}: ${title}` : title);
