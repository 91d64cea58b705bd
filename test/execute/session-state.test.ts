import { AsyncLocalStorage } from 'node:async_hooks';
import { collect, eachDatabase, SERVER_DATABASES } from '../support';
import { direct } from '../support/servers';

eachDatabase(
  'session state',
  (db) => {
    const XML = [
      `<cache/><select id="note" resultType="string">select v from note</select>
       <resultMap id="twice" type="map"><id property="n" column="n"/><association property="twice" column="n" select="twice"/></resultMap>
       <select id="numbers" resultMap="twice" fetchSize="2">select n from number order by n</select>
       <select id="twice" resultType="int" useCache="false">select 2 * #{n}</select>`,
      '<mapper namespace="raw"><update id="run">${sql}</update><select id="ask" resultType="string">${sql}</select></mapper>',
    ];
    /** Statements after which `note` has the text that stands for `%`. */
    const ENTERING = db.pick({
      postgresql: [
        'set search_path = %',
        "select set_config('search_path', '%', false)",
        "create temp table note as select '%'::text as v",
        "select enter('%')",
      ],
      mysql: [
        "set @tenant = '%'",
        "select '%' into @tenant",
        "create temporary table note select '%' as v",
        "call enter('%')",
      ],
    });

    beforeAll(() =>
      direct(
        db.url,
        'create table number (n int)',
        'insert into number values (1), (2), (3), (4), (5)',
        ...db.pick({
          postgresql: [
            ...['red', 'blue'].flatMap((name) => [
              `create schema ${name}`,
              `create view ${name}.note as select '${name}'::text as v`,
            ]),
            "create view note as select 'nobody'::text as v",
            "create function enter_quietly(name text) returns text language sql as $$ select set_config('search_path', name || ', public', true) $$",
            "create function enter(name text) returns text language sql as $$ select set_config('search_path', name, false) $$",
          ],
          mysql: [
            "create function tenant() returns text return coalesce(@tenant, 'nobody')",
            'create function enter_quietly(name text) returns text return @tenant := name',
            'create view note as select tenant() as v',
            'create procedure enter(name text) set @tenant = name',
          ],
        }),
      ),
    );

    const enter = (session, sql, tenant) => session.update('raw.run', sql.replace('%', tenant));

    test.each(ENTERING)('after %s, a session neither reads nor fills the shared cache', async (sql) => {
      const factory = await db.factory(XML, { cache: false });
      const sessions = [1, 2, 3].map(() => factory.openSession());
      await sessions[2].selectOne('raw.ask', 'select 1');
      await enter(sessions[0], sql, 'red');
      await enter(sessions[1], sql, 'blue');
      const notes = [];
      for (const session of [...sessions, ...sessions]) notes.push(await session.selectOne('note'));
      expect(notes).toEqual(['red', 'blue', 'nobody', 'red', 'blue', 'nobody']);
      expect(factory.statements.at(-1).cached).toBe(true);
    });

    test.each([false, true])(
      'a function that is said to write no rows may still enter a tenant (cacheTenant: %p)',
      async (isKeyed) => {
        let tenant;
        const entering =
          '<select id="enter" resultType="string" affectData="false">select enter_quietly(#{tenant})</select>';
        const factory = await db.factory([XML[0] + entering, XML[1]], {
          cacheTenant: isKeyed ? () => tenant : undefined,
        });
        const notes = [];
        for (tenant of ['red', 'blue', 'red']) {
          await factory.transaction(async () => {
            await factory.selectOne('enter', tenant);
            notes.push(await factory.selectOne('note'), await factory.selectOne('raw.ask', 'select v from note'));
          });
        }
        expect(notes).toEqual(['red', 'red', 'blue', 'blue', 'red', 'red']);
      },
    );

    test('what a tenant read before it entered is not what it reads after', async () => {
      await using session = (await db.factory(XML, { cacheTenant: () => 'red' })).openSession();
      const read = async () => [
        await session.selectOne('note'),
        await session.selectOne('raw.ask', 'select v from note'),
      ];
      expect(await read()).toEqual(['nobody', 'nobody']);
      await enter(session, ENTERING[0], 'red');
      expect(await read()).toEqual(['red', 'red']);
    });

    test("a session's own cache ends when its state changes", async () => {
      await using session = (await db.factory(XML)).openSession();
      const notes = [];
      for (const tenant of ['red', 'blue']) {
        await enter(session, ENTERING[0], tenant);
        notes.push(await session.selectOne('raw.ask', 'select v from note'));
      }
      expect(notes).toEqual(['red', 'blue']);
    });

    test('a pooled connection that kept its state does not fill it either', async () => {
      const factory = await db.factory(XML, { pool: { size: 2 } });
      await using clean = factory.openSession();
      await clean.selectOne('raw.ask', 'select 1');
      await enter(factory, ENTERING[0], 'red');
      const notes = [await factory.selectOne('note'), await clean.selectOne('note'), await factory.selectOne('note')];
      expect(notes).toEqual(['red', 'nobody', 'red']);
    });

    test('with cacheTenant, each tenant has entries of its own, also after it has entered', async () => {
      const tenants = new AsyncLocalStorage();
      const factory = await db.factory(XML, { cacheTenant: () => tenants.getStore() });
      const entering = db.pick({ postgresql: 'set local search_path = %', mysql: ENTERING[0] });
      const read = (tenant) =>
        tenants.run(tenant, () =>
          factory.transaction(async () => {
            await enter(factory, entering, tenant);
            return [await factory.selectOne('note'), factory.statements.at(-1).cached];
          }),
        );
      expect([await read('red'), await read('blue'), await read('red'), await read('blue')]).toEqual([
        ['red', false],
        ['blue', false],
        ['red', true],
        ['blue', true],
      ]);
    });

    test.each(ENTERING)('after %s, a session keeps its state while it reads a cursor', async (sql) => {
      await using session = (await db.factory(XML)).openSession();
      await enter(session, sql, 'red');
      const notes = [];
      const numbers = `select n from ${db.pick({ postgresql: 'public.', mysql: '' })}number`;
      for await (const n of session.selectCursor('raw.ask', numbers)) notes.push(n + (await session.selectOne('note')));
      expect(notes).toEqual(['1red', '2red', '3red', '4red', '5red']);
    });

    test('what such a session writes while it reads a cursor is committed at once', async () => {
      await db.tables({ seen: 'n int' });
      await using session = (await db.factory(XML)).openSession();
      await session.selectOne(
        'raw.ask',
        db.pick({ postgresql: 'select pg_advisory_lock(1)', mysql: 'select get_lock(database(), 0)' }),
      );
      const counts = [];
      for await (const n of session.selectCursor('raw.ask', 'select n from number where n < 3')) {
        await session.update('raw.run', `insert into seen values (${n})`);
        counts.push(...(await db.column('select count(*) from seen')));
      }
      expect(counts).toEqual([1, 2]);
    });

    test.each([1, 2])('%i cursors with nested selects finish on as many connections', async (size) => {
      const factory = await db.factory(XML, { pool: { size, acquireTimeoutMs: 2000 } });
      const all = await Promise.all(Array.from({ length: size }, () => collect(factory.selectCursor('numbers'))));
      expect(all).toEqual(Array(size).fill([1, 2, 3, 4, 5].map((n) => ({ n, twice: 2 * n }))));
      expect(factory.poolStats().inUse).toBe(0);
    });
  },
  SERVER_DATABASES,
);
