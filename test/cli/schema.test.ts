import { eachDatabase, mapper, SERVER_DATABASES } from '../support';
import { project } from '../support/cli';

const XML = mapper('<select id="q">select id, name, colour from fruit</select>');
const CREATE = 'create table fruit (id int primary key);';
const add = (column) => `alter table fruit add column ${column} varchar(9);`;
const RENAME = 'alter table fruit rename column color to colour;';
const DROP = 'drop table fruit;';

/** Each only gives the table when its files run in the right order, and without what undoes them. */
const LAYOUTS = {
  dbmate: {
    'db/schema.sql': CREATE,
    'db/migrations/20240101_a.sql': `-- migrate:up\n${CREATE}\n${add('color')}\n\n-- migrate:down\n${DROP}\n`,
    'db/migrations/20240102_b.sql': `-- migrate:down\n${DROP}\n-- migrate:up transaction:false\n${add('name')}${RENAME}`,
  },
  Flyway: {
    'db/V1__gone.sql': 'nonsense',
    'db/B2__start.sql': CREATE,
    'db/V2_9__a.sql': add('color'),
    'db/later/V2.10__b.sql': RENAME,
    'db/U2_9__a.sql': DROP,
    'db/R__name.sql': add('name'),
  },
  Prisma: {
    'db/20240101_a/migration.sql': CREATE + add('color'),
    'db/20240102_b/migration.sql': `\ufeff-- AlterTable\r\n${RENAME}\r\n${add('name')}\r\n`,
    'db/migration_lock.toml': 'provider = "x"',
  },
  'MyBatis Migrations': {
    'db/scripts/bootstrap.sql': CREATE,
    'db/scripts/001_log.sql':
      '-- // Create changelog\ncreate table ${changelog} (id int);\n-- //@UNDO\ndrop table nothing;',
    'db/scripts/002_b.sql': `-- @DELIMITER $\n${add('name').replace(';', '$')}\n-- @DELIMITER ;\n${add('colour')}\n-- //@UNDO\n${DROP}`,
  },
};

eachDatabase('--schema', (db) => {
  const url = () => (db.name === 'sqlite' ? [] : ['--url', db.url]);

  test.each(Object.keys(LAYOUTS))('takes the migrations of %s', async (tool) => {
    const { tybatis } = project({ 'mapper/m.xml': XML, ...LAYOUTS[tool] });
    expect(await tybatis('check', '--schema', 'db', ...url())).toEqual({
      code: 0,
      stdout: expect.stringContaining('0 errors, 0 warnings, 0 statements not'),
      stderr: '',
    });
  });

  test('takes several files, also for run, and names the line that fails', async () => {
    const { tybatis } = project({
      'mapper/m.xml': XML,
      'a.sql': CREATE + add('name'),
      'b.sql': `${add('colour')}\ninsert into fruit values (1, 'a;b', 'red');`,
      'bad.sql': `${add('colour')}\n\n-- a comment\n${add('colour')}`,
    });
    const ran = await tybatis('run', 'q', '--format', 'json', '--schema', 'a.sql', '--schema', 'b.sql', ...url());
    expect(JSON.parse(ran.stdout)).toEqual([{ id: 1, name: 'a;b', colour: 'red' }]);
    expect(await tybatis('check', '--schema', 'a.sql', '--schema', 'bad.sql', ...url())).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('bad.sql:4 does not run'),
    });
  });
});

eachDatabase(
  'the scratch database',
  (db) => {
    const name = () => new URL(db.url).pathname.slice(1);
    const exists = async (database) => {
      const sql = db.pick({ mysql: 'show databases', postgresql: 'select datname from pg_database' });
      return (await db.column(sql)).includes(database);
    };

    test('is dropped, and the database of the URL stays as it was', async () => {
      await db.tables({ fruit: 'kept int' }, 'insert into fruit values (7)');
      const enter = db.pick({ mysql: `use ${name()};`, postgresql: `\\connect ${name()}` });
      const { tybatis } = project({
        'mapper/m.xml': mapper(
          `<select id="q" resultType="string">select ${db.pick({ mysql: 'database', other: 'current_database' })}()</select>`,
        ),
        'dump.sql': `drop database ${name()};\ncreate database ${name()};\n${enter}\ndrop table if exists fruit;\n${CREATE}`,
      });
      const [scratch] = JSON.parse(
        (await tybatis('run', 'q', '--format', 'json', '--schema', 'dump.sql', '--url', db.url)).stdout,
      );
      expect(scratch).toMatch(/^tybatis_scratch_/);
      expect([await exists(scratch), await db.rows('select * from fruit')]).toEqual([false, [{ kept: 7 }]]);
    });

    test('is dropped when the schema fails, and no file can name the other database', async () => {
      await db.tables({ fruit: 'kept int' }, 'insert into fruit values (7)');
      const telltale = db.pick({ mysql: 'select * from nothing;', postgresql: 'select current_database()::int;' });
      const { tybatis } = project({
        'mapper/m.xml': XML,
        'bad.sql': telltale,
        'far.sql': `delete from ${name()}.fruit;`,
      });
      const { stderr } = await tybatis('check', '--schema', 'bad.sql', '--url', db.url);
      expect(await exists(/tybatis_scratch_\w+/.exec(stderr)[0])).toBe(false);
      expect((await tybatis('check', '--schema', 'far.sql', '--url', db.url)).code).toBe(2);
      expect(await db.column('select kept from fruit')).toEqual([7]);
    });
  },
  SERVER_DATABASES,
);
