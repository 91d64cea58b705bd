/** By name: its module, its database and its variant. */
export const CONTENDERS = {
  tybatis: ['tybatis', 'mysql'],
  'tybatis, proxy': ['tybatis', 'mysql', 'proxy'],
  'tybatis, cache hit': ['tybatis', 'mysql', 'cached'],
  'tybatis, session': ['tybatis', 'mysql', 'session'],
  'tybatis, factory.transaction': ['tybatis', 'mysql'],
  'XML parser alone': ['tybatis', 'mysql', 'parse'],
  mysql2: ['mysql2', 'mysql'],
  'mysql2, trace: false': ['mysql2', 'mysql', 'untraced'],
  Kysely: ['kysely', 'mysql'],
  Knex: ['knex', 'mysql'],
  Drizzle: ['drizzle', 'mysql'],
  TypeORM: ['typeorm', 'mysql'],
  'mybatis-mapper': ['mybatis-mapper', 'mysql'],
  'tybatis on PostgreSQL': ['tybatis', 'postgresql'],
  pg: ['pg', 'postgresql'],
  'tybatis on SQLite': ['tybatis', 'sqlite'],
  'better-sqlite3': ['better-sqlite3', 'sqlite'],
};

export const FIELD = [
  'mysql2',
  'tybatis',
  'mysql2, trace: false',
  'Kysely',
  'Knex',
  'Drizzle',
  'TypeORM',
  'mybatis-mapper',
];

const point = { operation: 'point', size: 1, times: 500 };
const flat = { operation: 'flat', size: 1000, times: 20, grows: true };
const nested = { operation: 'nested', size: 100, times: 5, grows: true };
const onDriver = (title, baseline, subject, most, speed = 1) =>
  Object.entries({ 'point select': point, '1,000 rows': flat, 'nested join': nested }).map(([name, workload]) => ({
    ...workload,
    times: workload.times * (workload === point ? speed : 1),
    title: `${title}: ${name}`,
    contenders: [baseline, subject],
    targets: [[subject, baseline, most]],
  }));

/** The first contender is the baseline. A target is [subject, against, the largest ratio of wall times]. */
export const WORKLOADS = [
  {
    ...point,
    title: 'Point select',
    compared: true,
    contenders: [...FIELD, 'tybatis, proxy'],
    targets: [
      ['tybatis', 'mysql2', 0.9],
      ['tybatis, proxy', 'mysql2', 0.9],
    ],
  },
  {
    ...point,
    size: 32,
    times: 960,
    grows: true,
    title: 'Point select, 32 at once',
    compared: true,
    contenders: [...FIELD, 'tybatis, proxy'],
    targets: [
      ['tybatis', 'mysql2', 0.85],
      ['tybatis, proxy', 'mysql2', 0.85],
    ],
  },
  { ...flat, title: '1,000 rows', compared: true, contenders: FIELD, targets: [['tybatis', 'mysql2', 1]] },
  {
    ...nested,
    title: 'Nested join of 5,000 rows',
    compared: true,
    contenders: FIELD,
    targets: [
      ['tybatis', 'mysql2', 1.05],
      ['tybatis', 'TypeORM', 0.5],
    ],
  },
  {
    operation: 'insert',
    size: 1000,
    times: 8,
    grows: true,
    writes: true,
    title: '1,000-row insert',
    compared: true,
    contenders: FIELD,
    targets: [['tybatis', 'mysql2', 0.9]],
  },
  {
    operation: 'batch',
    size: 10_000,
    times: 1,
    grows: true,
    writes: true,
    title: 'Batch of 10,000 inserts',
    contenders: ['mysql2', 'tybatis'],
    targets: [['tybatis', 'mysql2', 1 / 10]],
  },
  {
    operation: 'render',
    size: 20,
    times: 10_000,
    grows: true,
    title: 'Rendering 5 conditions and a list of 20',
    contenders: ['Knex', 'tybatis', 'Kysely'],
    targets: [['tybatis', 'Knex', 1 / 15]],
  },
  {
    ...flat,
    times: 60,
    title: 'Cache hit of 1,000 rows',
    contenders: ['tybatis', 'tybatis, cache hit'],
    targets: [['tybatis, cache hit', 'tybatis', 1 / 10]],
  },
  ...onDriver('PostgreSQL', 'pg', 'tybatis on PostgreSQL', 1.1),
  ...onDriver('SQLite', 'better-sqlite3', 'tybatis on SQLite', 1.3, 8),
  {
    operation: 'transaction',
    size: 1,
    times: 500,
    title: 'Point select in a transaction',
    contenders: ['mysql2', 'tybatis, session', 'tybatis, factory.transaction'],
    targets: [
      ['tybatis, factory.transaction', 'tybatis, session'],
      ['tybatis, factory.transaction', 'mysql2'],
    ],
  },
  {
    operation: 'startUp',
    size: 1000,
    times: 1,
    grows: true,
    title: 'Start-up with 1,000 mapper files',
    contenders: ['XML parser alone', 'tybatis'],
    targets: [['tybatis', 'XML parser alone', 3]],
  },
];
