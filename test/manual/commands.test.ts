// Runs every shell sample of the manual in a small project.
import { exec } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ORCHARD } from '../import/orchard';
import { eachDatabase, ROOT } from '../support';
import { BIN, project, TSCONFIG } from '../support/cli';
import { replaced, samplesIn } from './samples';
import { SHOP_MAPPERS } from './shop';

const FRUIT = 'id integer primary key, name text, price int';
const FILES = {
  // `check` rightly refuses the shop's delete, whose WHERE can come out empty.
  'mapper/fruits.xml': SHOP_MAPPERS['mapper/fruits.xml'].replace(/<delete.*<\/delete>/, ''),
  'schema.sql': `create table if not exists fruit (${FRUIT}); create table basket (id int);`,
  'db/migrations/V1__fruit.sql': `create table fruit (${FRUIT.replace('integer', 'serial')});`,
  'tsconfig.json': TSCONFIG,
  'src/main.ts': 'export {};',
};

/** `prints` is a part of what a sample prints, and `first` is what the reader has done before it. */
const SET_UPS = {
  'command-line': {
    '--schema schema.sql': { on: 'postgresql', withoutUrl: true, prints: '0 errors' },
    'tybatis render': { prints: 'price >= ' },
    'tybatis scaffold': { prints: 'author.xml' },
  },
  migrations: {
    'migrate.ts': {
      on: 'postgresql',
      example: 'examples/migrations',
      first: 'npx tsx migrate.ts\nnpx tybatis generate mapper --out src/mappers.generated.ts',
      prints: 'up to date',
    },
  },
};

eachDatabase(
  'the commands of the manual',
  (db) => {
    const samples = samplesIn(['sh'], SET_UPS).filter(({ setUp }) => (setUp?.on ?? 'sqlite') === db.name);
    for (const { place, code, setUp = {} } of samples) {
      test(`${place} succeeds`, async () => {
        await db.tables({ fruit: FRUIT, author: 'id integer primary key' }, 'drop table if exists basket');
        const { folder } = project(setUp.example ? {} : FILES);
        if (setUp.example) cpSync(join(ROOT, setUp.example), folder, { recursive: true });
        const script = replaced(`set -e\n${setUp.first ?? ''}\n${code.replace(/postgres:\/\/\S+/g, `'${db.url}'`)}`, {
          'npx tybatis': `'${process.execPath}' '${BIN}'`,
          'npx tsx': `'${process.execPath}' --import tsx`,
          '../shop-java': `'${ORCHARD}'`,
        });
        const env = { ...process.env, DATABASE_URL: setUp.withoutUrl ? '' : db.url, TSX_TSCONFIG_PATH: '' };
        const {
          code: status,
          stdout,
          stderr,
        } = await promisify(exec)(script, { cwd: folder, env }).catch((error) => error);
        expect({ status, output: stdout + stderr }).toEqual({
          status: undefined,
          output: expect.stringMatching(setUp.prints ?? /\w/),
        });
      });
    }
  },
  ['postgresql', 'sqlite'],
);
