import mysql from 'mysql2';
import { Entity, Id } from '../../src/entity';
import { eachDatabase, expectFailure, factoryOn } from '../support';

eachDatabase(
  'sql_mode',
  (db) => {
    const pools = [];
    afterAll(() => Promise.all(pools.map((pool) => pool.promise().end())));

    function factoryUnder(mode, xml) {
      const pool = mysql
        .createPool(db.url)
        .on('connection', (connection) => connection.query(`set sql_mode = '${mode}'`));
      pools.push(pool);
      return factoryOn(undefined, xml, { pool });
    }

    test('under ANSI_QUOTES, double quotes hold a name, in which a backslash is plain', async () => {
      await db.tables({ item: 'id SERIAL, `a\\` int' });
      const factory = await factoryUnder(
        'ANSI_QUOTES',
        `<insert id="add" useGeneratedKeys="true" keyProperty="id">insert into "item" ("id", "a\\") values
           <foreach collection="list" item="row" separator=",">(#{row.id}, #{row.a})</foreach></insert>`,
      );
      const rows = [{ a: 1 }, { id: 100, a: 2 }, { a: 3 }];
      await factory.insert('add', rows);
      const stored = await db.column('select id from item order by 1');
      expect(rows.map(({ id }, at) => id ?? stored[at]).toSorted((a, b) => a - b)).toEqual(stored);
    });

    test('under NO_BACKSLASH_ESCAPES, a literal of one backslash ends at its quote', async () => {
      const xml = `<select id="q" resultType="string">select concat('\\', #{name})</select>`;
      expect(await (await factoryUnder('NO_BACKSLASH_ESCAPES', xml)).selectOne('q', 'a')).toBe('\\a');
    });

    test.each(['', 'NO_BACKSLASH_ESCAPES'])('a discriminator value keeps its backslash under "%s"', async (mode) => {
      @Entity()
      class Pet {
        @Id() id;
      }
      @Entity({ discriminatorValue: 'App\\Dog' })
      class Dog extends Pet {}
      await db.tables({ pet: 'id SERIAL, dtype varchar(20)' });
      const factory = await factoryUnder(mode, []);
      await factory.getRepository(Dog).save(new Dog());
      expect(await db.column('select dtype from pet')).toEqual(['App\\Dog']);
      expect(await factory.getRepository(Dog).selectAll()).toEqual([expect.any(Dog)]);
    });

    test('SQL whose literals moved when a session changed the mode is refused', async () => {
      const factory = await db.factory(`<update id="mode">set sql_mode = 'NO_BACKSLASH_ESCAPES'</update>
        <select id="moved" resultType="array">select 'a\\', 2 -- '</select><select id="same" resultType="string">select 'a\\\\'</select>`);
      await using session = factory.openSession();
      expect(await session.selectOne('same')).toBe('a\\');
      await session.update('mode');
      expect(await session.selectOne('same')).toBe('a\\\\');
      await expectFailure(session.selectOne('moved'), 'DATABASE_ERROR', 'NO_BACKSLASH_ESCAPES has changed');
    });
  },
  ['mysql'],
);
