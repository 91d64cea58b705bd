import { eachDatabase, expectFailure } from '../support';
import { blogTables } from '../support/blog';

eachDatabase('scripts', (db) => {
  beforeEach(() => blogTables(db));

  test("the mapper's own semicolons separate statements, and a caller's do not", async () => {
    const factory =
      await db.factory(`<update id="each"><foreach collection="list" item="a" separator=";">update author set name = #{a.name} where id = #{a.id}</foreach></update>
      <select id="sorted">select id from author order by \${order}</select>`);
    expect(
      await factory.update('each', [
        { id: 1, name: 'x' },
        { id: 2, name: 'y' },
      ]),
    ).toBe(2);
    await expectFailure(
      factory.update('each', [
        { id: 1, name: 'lost' },
        { id: 2, name: 'Cy' },
      ]),
      'UNIQUE_VIOLATION',
    );
    await expectFailure(factory.selectMany('sorted', 'id; delete from post'), 'INVALID_PARAMETER', 'second statement');
    expect(await db.column('select name from author order by id')).toEqual(['x', 'y', 'Cy']);
  });

  const TRIGGERS = db.pick({
    sqlite: [
      `create trigger added after insert on item when case when new.id > 0 then 1 end begin
         insert into log values (case when new.id > 1 then new.id end); update log set "end" = "end" + 1; end`,
    ],
    mysql: [
      `create definer = current_user() trigger added after insert on item for each row
         if case when new.id > 0 then 1 end then insert into log values (new.id); update log set end = if(1, end + 1, 0); end if`,
      `create or replace trigger added after insert on item for each row outer_block: begin
         declare begin int default 0;
         declare continue handler for sqlexception, not found begin end;
         counting: loop set begin = begin + 1; if begin = 1 then leave counting; else iterate counting; end if; end loop counting;
         repeat set begin = begin + 1; until begin >= 2 end repeat;
         while begin > 1 do set begin = begin - 1; end while;
         case begin when 1 then insert into log values (new.id + begin); else begin end; end case;
       end outer_block`,
      `create procedure note(n int) comment 'begin; end' modifies sql data begin insert into log values (n + 1); end;
       create trigger added after insert on item for each row call note(new.id); begin not atomic do 1; do 2; end`,
    ],
    postgresql: [
      `create or replace function note(n int) returns int language sql
         begin atomic insert into log values (case when n > 0 then n + 1 end); select 1 as end; end;
       create or replace function on_added() returns trigger language plpgsql as $é$ begin perform note(new.id); return null; end $é$;
       create trigger added after insert on item for each row execute function on_added()`,
    ],
  });

  test.each(TRIGGERS)('a script may hold routines and triggers among other statements (%#)', async (definitions) => {
    if (db.name === 'postgresql') await db.run('drop function if exists note');
    await db.tables({ item: 'id int', log: `${db.pick({ mysql: 'end', other: '"end"' })} int` });
    const factory = await db.factory(
      `<update id="q"><![CDATA[; delete from log; ${definitions}; insert into item values (#{id});]]></update>`,
    );
    await factory.update('q', 3);
    expect(await db.column('select * from log')).toEqual([4]);
  });

  const RENAME = `<update id="q">begin; update author set name = 'x' where id = 1; update author set name = #{name} where id = 2; commit;</update>`;
  const names = () => db.column('select name from author order by id');

  test("a script's own BEGIN and COMMIT store all of it or none", async () => {
    const factory = await db.factory(RENAME);
    await using session = factory.openSession();
    await expectFailure(session.update('q', 'Cy'), 'UNIQUE_VIOLATION');
    expect(await names()).toEqual(['Ann', 'Bo', 'Cy']);
    expect(await session.update('q', 'y')).toBe(2);
    expect([await names(), factory.warnings]).toEqual([['x', 'y', 'Cy'], []]);
  });

  test("a lone COMMIT ends a session's transaction, but not a function's", async () => {
    const factory = await db.factory(`<update id="q">update author set name = #{name} where id = 1; commit</update>`);
    const work = async () => {
      await factory.update('q', 'x');
      throw new Error('later');
    };
    await expect(factory.transaction(work)).rejects.toThrow('later');
    expect(await names()).toEqual(['Ann', 'Bo', 'Cy']);
    await using session = factory.openSession({ autoCommit: false });
    await session.update('q', 'y');
    await session.rollback();
    expect(await names()).toEqual(['y', 'Bo', 'Cy']);
  });

  test('statements that can be rolled back share a transaction', async () => {
    const first = db.pick({ mysql: 'do 1', postgresql: 'lock table author', sqlite: 'savepoint a' });
    const factory = await db.factory(
      `<update id="q">${first}; update author set name = 'x' where id = 1; update author set name = 'x'</update>`,
    );
    await expectFailure(factory.update('q'), 'UNIQUE_VIOLATION');
    expect(await names()).toEqual(['Ann', 'Bo', 'Cy']);
  });

  test('inside a transaction, they join it, and a ROLLBACK is refused', async () => {
    const factory = await db.factory(
      `${RENAME}<update id="undone">begin; delete from post where id = 1; rollback</update>`,
    );
    const work = async () => {
      await factory.update('q', 'y');
      await factory.update('undone');
    };
    await expectFailure(factory.transaction(work), 'INVALID_CALL', 'ROLLBACK of its own');
    expect(await names()).toEqual(['Ann', 'Bo', 'Cy']);
  });
});
