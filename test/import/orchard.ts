import { join } from 'node:path';
import { ROOT } from '../support';

export const ORCHARD = join(ROOT, 'test/fixtures/java/orchard');

/** Stricter than `strict`, since the team that owns the output may be. */
export const STRICT = JSON.stringify({
  compilerOptions: {
    strict: true,
    noUnusedLocals: true,
    noImplicitOverride: true,
    isolatedModules: true,
    module: 'node16',
    target: 'es2022',
    types: [],
    skipLibCheck: true,
    rootDir: '.',
    outDir: 'out',
  },
});

export const orchardTables = (db) =>
  db.tables(
    {
      keeper: 'id int, name varchar(20)',
      tree: `id SERIAL, name varchar(20), grafted int, healthy boolean, row_no int, season varchar(10),
        height decimal(5, 2), keeper_id int, created_at DATETIME`,
      harvest: 'id int, tree_id int, picked_on date, kilos decimal(6, 1)',
    },
    "insert into keeper values (7, 'Ida'), (8, 'Jon')",
    `insert into tree (name, grafted, healthy, row_no, season, height, keeper_id, created_at) values
      (' Pear ', 1, false, 1, 'AUTUMN', 2.5, 7, '2024-03-01 08:00:00'),
      ('Cherry', 0, true, 2, 'SUMMER', 3, 8, null),
      ('Quince', null, null, 3, 'AUTUMN', null, null, null)`,
    "insert into harvest values (1, 1, '2024-10-01', 10.5), (2, 1, '2024-10-08', 4.5)",
  );
