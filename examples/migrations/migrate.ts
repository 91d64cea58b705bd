// Applies the files of migrations/ that the database in DATABASE_URL has not had yet.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSessionFactory } from 'tybatis';
import { Insert, Mapper, SelectMany, Delete } from 'tybatis/decorators';
import { Umzug } from 'umzug';

@Mapper('history')
class History {
  @SelectMany('select name from tybatis_migration order by name', { resultType: 'string' })
  names!: () => Promise<string[]>;

  @Insert('insert into tybatis_migration (name) values (#{name})')
  add!: (migration: { name: string }) => Promise<number>;

  @Delete('delete from tybatis_migration where name = #{name}')
  remove!: (migration: { name: string }) => Promise<number>;
}

async function main(): Promise<void> {
  const factory = await createSessionFactory({ url: process.env.DATABASE_URL });
  try {
    await factory.runScript('create table if not exists tybatis_migration (name varchar(190) primary key)');
    const history = factory.getMapper(History);
    const umzug = new Umzug({
      migrations: {
        glob: ['*.sql', { cwd: join(__dirname, 'migrations') }],
        resolve: ({ name, path = name }) => ({
          name,
          up: () => factory.runScript(readFileSync(path, 'utf8'), { name }),
        }),
      },
      storage: {
        executed: () => history.names(),
        logMigration: async ({ name }) => void (await history.add({ name })),
        unlogMigration: async ({ name }) => void (await history.remove({ name })),
      },
      logger: undefined,
    });
    for (const { name } of await umzug.pending()) {
      // A migration and its record are committed together, except on MySQL, where DDL commits at once.
      await factory.transaction(() => umzug.up({ migrations: [name] }));
      console.log(`Applied ${name}`);
    }
  } finally {
    await factory.close();
  }
}

void main();
