import { eachDatabase } from '../support';
import { cdata, generateCases, GENERATED_TIMEOUT_MS, quoted } from '../support/generated';

const NAMES = ['window', 'offset', 'value', 'Odd Name', 'ignore', 'table', 'plain'];
const BARE = {
  mysql: ['value', 'plain'],
  postgresql: ['value', 'ignore', 'plain'],
  sqlite: ['window', 'offset', 'value', 'ignore', 'plain'],
};

eachDatabase('generated cached selects', (db) => {
  const q = (name) => (db.name === 'mysql' ? `\`${name}\`` : `"${name}"`);
  const schema = () => db.pick({ mysql: new URL(db.url).pathname.slice(1), postgresql: 'public', sqlite: 'main' });

  beforeAll(() =>
    db.tables(
      { base: 'id int', apart: 'v int', ...Object.fromEntries(NAMES.map((name) => [q(name), 'v int'])) },
      'insert into base values (1)',
      ...NAMES.map((name) => `insert into ${q(name)} values (1)`),
    ),
  );

  function spelt(dice, name, { bare = true } = {}) {
    const forms = [quoted(db, dice, name), `${schema()}.${quoted(db, dice, name)}`, `/* from apart */${q(name)}`];
    if (bare && BARE[db.name].includes(name)) forms.push(name, `${schema()} . ${name}`);
    if (db.name === 'sqlite') forms.push(`'${name}'`, q(name.toUpperCase()));
    return dice.pick(...forms);
  }

  function selectOf(dice, name) {
    const t = spelt(dice, name);
    const forms = [
      `select v from ${t}`,
      `select x.v from base b ${dice.pick('join', 'left join')} ${t} x on 1 = 1`,
      `select x.v from base b ${dice.pick('cross join', ',')} ${t} x`,
      `select x.v from base b join (base c join ${t} x on 1 = 1) on 1 = 1`,
      `select x.v from base b join base c on b.id = c.id, ${t} as x`,
      `select (select v from ${t}) from base`,
      `select coalesce(null, (1 + (select max(v) from ${t}))) from base group by id`,
      `select count(*) from base where id = (select v % 2 from ${t})`,
      `select count(*) from base having 1 = (select v % 2 from ${t})`,
      `select n from (select 0 as n from base union all select 1) u order by n = (select v % 2 from ${t}) limit 1`,
      `with c (n) as (select v from ${t}) select n from c, base`,
      `select 0 from base where id < 0 union select v from ${t}`,
    ];
    if (db.name === 'mysql')
      forms.push(
        `select x.v from base straight_join ${t} x`,
        `select x.v from { oj base left outer join ${t} x on 1 = 1 }`,
      );
    if (db.name === 'postgresql')
      forms.push(
        `table ${t}`,
        `select v from base, only ${t}`,
        `select (table ${t}) from base`,
        `select v from base, lateral (select v from ${t}) x`,
      );
    if (db.name === 'sqlite') forms.push(`select count(*) from base where id in ${t}`);
    return dice.pick(...forms);
  }

  function writeOf(dice, name) {
    const t = spelt(dice, name, { bare: name !== 'ignore' });
    const forms = [
      `update ${t} set v = 3 - v`,
      `update ${t} as x set v = 3 - x.v where v > 0`,
      `select 1; update ${t} set v = 3 - v`,
    ];
    if (db.name === 'mysql')
      forms.push(`update low_priority ${t} set v = 3 - v`, `update base b join ${t} x set x.v = 3 - x.v`);
    if (db.name === 'sqlite') forms.push(`update or ignore ${t} set v = 3 - v`);
    if (db.name === 'postgresql') {
      forms.push(
        `update only ${t} set v = 3 - v`,
        `with w as (update ${t} set v = 3 - v returning v) select * from w`,
        `with gone as (delete from ${t} x returning v) insert into ${t} select 3 - v from gone`,
        `merge into ${t} x using base on true when matched then update set v = 3 - v`,
      );
    }
    return dice.pick(...forms);
  }

  test(
    'a cached select sees a write to its table, and outlives one to another',
    async () => {
      const cases = generateCases(120, (dice) => {
        const name = dice.pick(...NAMES);
        return { read: selectOf(dice, name), write: writeOf(dice, name) };
      });
      const each = (element) => cases.map(element).join('');
      const factory = await db.factory([
        `<cache/>${each(({ read }, at) => `<select id="r${at}" resultType="int">${cdata(read)}</select>`)}`,
        `<mapper namespace="w"><update id="apart">update apart as x set v = 1</update>
          ${each(({ write }, at) => `<update id="w${at}">${cdata(write)}</update>`)}</mapper>`,
      ]);
      for (const [at, sql] of cases.entries()) {
        const before = await factory.selectOne(`r${at}`);
        await factory.update('apart');
        await factory.selectOne(`r${at}`);
        const wasKept = factory.statements.at(-1).cached;
        await factory.update(`w${at}`);
        const after = await factory.selectOne(`r${at}`);
        const fresh = await factory.selectOne(`r${at}`, null, { useCache: false });
        expect({ sql, wasKept, after, changed: fresh !== before }).toEqual({
          sql,
          wasKept: true,
          after: fresh,
          changed: true,
        });
      }
    },
    GENERATED_TIMEOUT_MS,
  );

  test('built-in functions are cached and clear nothing', async () => {
    const call = db.pick({
      mysql: "concat(st_x(point(1, 2)), json_length('[]'))",
      postgresql:
        "daterange('2024-01-01', '2024-01-02')::text || to_char(1, '9') || coalesce(pg_catalog.lower('A'), '')",
      sqlite: "unlikely(jsonb_extract('[1]', '$[0]'))",
    });
    const factory = await db.factory(`<cache/><select id="a" resultType="int">select id from base</select>
      <select id="b" resultType="string">select ${call} from base</select>`);
    for (const id of ['a', 'b', 'a', 'b']) await factory.selectOne(id);
    expect(factory.statements.map(({ cached }) => cached)).toEqual([false, false, true, true]);
  });

  if (db.name !== 'sqlite') {
    test.each([
      ['st_total', 'before'],
      ['json_stock', 'after'],
      [db.pick({ mysql: 'is_uuid', postgresql: 'lower' }), 'before'],
      [db.pick({ mysql: 'any_value', postgresql: 'upper' }), 'after'],
    ])('a function of your own named %s, made %s the start, is not taken for built in', async (name, when) => {
      const create = db.pick({
        mysql: `create function ${name}(n int) returns int reads sql data return (select v from plain)`,
        postgresql: `create function ${name}(n int) returns int language sql immutable as 'select v from plain'`,
      });
      if (when === 'before') await db.run(create);
      const factory = await db.factory([
        `<cache/><select id="q" resultType="int">select ${name}(id) from base</select>`,
        '<mapper namespace="w"><update id="run">${sql}</update></mapper>',
      ]);
      if (when === 'after') await factory.update('run', create);
      const before = await factory.selectOne('q');
      await factory.update('run', 'update plain set v = 3 - v');
      expect(await factory.selectOne('q')).toBe(3 - before);
    });
  }
});
