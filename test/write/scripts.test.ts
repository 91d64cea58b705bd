import { execFileSync } from 'node:child_process';
import { withRollback } from '../../src/testing';
import { eachDatabase, expectFailure } from '../support';
import { findBinary } from '../support/servers';

const XML = '<select id="any" resultType="string">${sql}</select><update id="run">${sql}</update>';
const AWKWARD = `a;b -- c /* #{d} \${e} ? $1 'f' é😀`;
const literal = (text) => `'${text.replaceAll("'", "''")}'`;

eachDatabase('runScript', (db) => {
  let factory;
  const notes = () => db.column('select body from note order by id');
  const TRIGGER = db.pick({
    mysql: `create trigger copy_note after insert on note for each row begin
      if new.id > 0 then insert into log values (new.id); end if;
      insert into log values (case when new.id > 0 then -1 end);
    end;`,
    postgresql: `create or replace function copy_note() returns trigger language plpgsql as $body$
      begin insert into log values (new.id); insert into log values (-1); return null; end $body$;
      create trigger copy_note after insert on note for each row execute function copy_note();`,
    sqlite: `create trigger copy_note after insert on note begin
      insert into log values (new.id); insert into log values (case when new.id > 0 then -1 end);
    end;`,
  });
  beforeEach(async () => {
    await db.tables({ note: 'id int primary key, body text', log: 'n int' });
    factory = await db.factory(XML, { pool: { size: 1 } });
  });

  test.each([
    ['LF', (text) => text],
    ['CRLF and a BOM', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ])('it runs text as it is, with %s', async (_, saved) => {
    const script = `-- it's a start; of sorts
      /* one; */ ;;
      ${TRIGGER}
      insert into note values (1, ${literal(AWKWARD)}); insert into note values (2, 'two') -- no semicolon`;
    expect(await factory.runScript(saved(script))).toBe(db.pick({ postgresql: 4, other: 3 }));
    expect([await notes(), await db.column('select n from log order by n')]).toEqual([
      [AWKWARD, 'two'],
      [-1, -1, 1, 2],
    ]);
  });

  test('an error gives the line, and what ran before it stays', async () => {
    const script =
      "insert into note values (1, 'a');\n\n-- again\n  insert into note values (1, 'b');\ndelete from note;";
    await expectFailure(factory.runScript(script, { name: 'seed.sql' }), 'UNIQUE_VIOLATION', 'seed.sql:4:3');
    expect(await notes()).toEqual(['a']);
  });

  test.each([
    ["begin;\ninsert into note values (1, 'a');", 'Is its COMMIT missing?'],
    ["begin;\ninsert into note values (1, 'a');\ninsert into nowhere values (1);\ncommit;", 'script:3:1'],
    ["select 1;\ninsert into note values (1, 'a);", 'script:2:1: The script ends inside a literal'],
    ["select 1;\n\\connect other\ninsert into note values (1, 'a');", 'script:2:1: \\connect is a command'],
  ])('%j stores nothing', async (script, message) => {
    await expect(factory.runScript(script)).rejects.toThrow(message);
    await factory.update('run', "insert into note values (9, 'later')");
    expect([await notes(), factory.warnings]).toEqual([['later'], []]);
  });

  test('it joins a transaction, whose end is not its own', async () => {
    const script = "begin; insert into note values (1, 'a'); commit;";
    const seen = await withRollback(factory, () =>
      factory.runScript(script).then(() => factory.selectMany('any', 'select body from note')),
    );
    await expect(
      factory.transaction(() => factory.runScript(script).then(() => Promise.reject(new Error('undone')))),
    ).rejects.toThrow('undone');
    expect([seen, await notes()]).toEqual([['a'], []]);
  });

  test('its settings do not outlast it', async () => {
    const [change, read] = db.pick({
      mysql: ['set foreign_key_checks = 0', 'select @@foreign_key_checks'],
      postgresql: ["select set_config('search_path', '', false)", 'show search_path'],
      sqlite: ['pragma foreign_keys = off', 'pragma foreign_keys'],
    });
    const before = await factory.selectOne('any', read);
    await factory.runScript(change);
    expect(await factory.selectOne('any', read)).toBe(before);
  });

  if (db.name === 'mysql') {
    test('DELIMITER and a changed sql_mode are followed', async () => {
      await factory.runScript(`DELIMITER $$
        ${TRIGGER.replace(/;$/, '')}$$
        delimiter ;
        set sql_mode = 'NO_BACKSLASH_ESCAPES';
        insert into note values (1, 'a\\'); insert into note values (2, 'b');`);
      expect(await notes()).toEqual(['a\\', 'b']);
    });
  }

  if (db.name === 'sqlite') {
    test('a table is only rebuilt where foreign keys can be turned off', async () => {
      await factory.runScript(`create table reply (note_id int references note on delete cascade);
        insert into note values (1, 'a'); insert into reply values (1);`);
      const off = 'PRAGMA foreign_keys=OFF;';
      const rebuild = `create table new_note (id int primary key, body text); insert into new_note select * from note;
        drop table "note"; alter table new_note rename to note;`;
      const inTransaction = (script) => factory.transaction(() => factory.runScript(script));
      await expectFailure(inTransaction(`${off} ${rebuild}`), 'INVALID_CALL', 'script:2:9');
      await expectFailure(factory.runScript(`begin; ${off} ${rebuild} commit;`), 'INVALID_CALL', 'refer to note');
      await inTransaction(`${off} delete from log; insert into note values (2, 'b');`);
      await factory.runScript(`${off} begin; ${rebuild} commit;`);
      expect([await notes(), await db.column('select note_id from reply')]).toEqual([['a', 'b'], [1]]);
      await db.run('drop table reply');
    });
  }

  const NAMES_ENCODING = db.pick({
    mysql: ['/*!40101 SET NAMES latin1 */', 'set character set latin1', 'set character_set_client = cp1251'],
    postgresql: [
      "SET client_encoding = 'WIN1252'",
      "set names 'LATIN1'",
      "select set_config('client_encoding', 'KOI8', false)",
    ],
    sqlite: ["pragma encoding = 'UTF-16'"],
  });
  test.each(NAMES_ENCODING)('its text arrives whole after %s', async (naming) => {
    await factory.runScript(`${naming};\ninsert into note values (1, 'café €');`);
    expect(await notes()).toEqual(['café €']);
  });

  if (db.name === 'mysql') {
    test.each(['latin1', 'utf8'])('characters that %s lacks are refused', async (charset) => {
      const script = `set names ${charset};\ninsert into note values (1, 'é😀');`;
      await expectFailure(factory.runScript(script), 'INVALID_ENCODING', 'script:2:1');
      expect(await notes()).toEqual([]);
    });
  }

  const dumper = db.name !== 'sqlite' && findBinary(db.pick({ mysql: 'mariadb-dump', postgresql: 'pg_dump' }));
  if (!dumper) return;
  test("the database's own dump is restored", async () => {
    await factory.runScript(
      `${TRIGGER} insert into note values (1, ${literal(AWKWARD)}), (2, 'tab\there\nand a line'), (3, null)`,
    );
    const before = [await notes(), await db.column('select count(*) from log')];
    const { hostname, port, username, password, pathname } = new URL(db.url);
    const args = db.pick({
      mysql: ['-h', hostname, '-P', port, '-u', username, `--password=${password}`, pathname.slice(1)],
      postgresql: ['--clean', '--dbname', db.url],
    });
    const dump = execFileSync(dumper, args, { encoding: 'utf8' });
    await db.run('delete from note', 'delete from log');
    await factory.runScript(dump);
    expect([await notes(), await db.column('select count(*) from log')]).toEqual(before);
    await factory.update('run', "insert into note values (4, 'd')");
    expect(await db.column('select count(*) from log')).toEqual([8]);
  });
});
