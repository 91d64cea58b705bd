import { eachDatabase } from '../support';
import { cdata, generateCases, GENERATED_TIMEOUT_MS, quoted } from '../support/generated';

const JOINED = `
  <resultMap id="byId" type="map"><id property="id" column="id"/><result property="code" column="code"/>
    <collection property="parts" ofType="map"><id property="part" column="part"/></collection></resultMap>
  <resultMap id="byCode" type="map"><id property="code" column="code"/>
    <collection property="parts" ofType="map"><id property="part" column="part"/></collection></resultMap>
  <resultMap id="byBoth" type="map"><id property="code" column="code"/><id property="size" column="size"/>
    <collection property="parts" ofType="map"><id property="part" column="part"/></collection></resultMap>
  <resultMap id="byPart" type="map"><id property="part" column="part"/>
    <association property="owner" javaType="map"><id property="id" column="id"/></association></resultMap>`;
const PARAMETER = { one: 1, two: 2, five: 5, text: 'zz' };

eachDatabase('generated paging', (db) => {
  const [isMysql, isPostgres, isSqlite] = ['mysql', 'postgresql', 'sqlite'].map((name) => db.name === name);
  const q = (name) => (isMysql ? `\`${name}\`` : `"${name}"`);

  beforeAll(async () => {
    const codes = ["'ab'", "'AB'", "'ab '", "'cd'", "'Cd'", "'é'", "'e'"];
    const items = Array.from({ length: 14 }, (_, n) => {
      const size = n % 5 === 0 ? 'null' : n % 3;
      return `(${(n * 5) % 14}, ${codes[n % 7]}, ${size}, ${(n * 3) % 4}, ${n % 2})`;
    });
    const parts = Array.from({ length: 30 }, (_, n) => `(${(n * 7) % 30}, ${(n * n) % 13}, ${n % 4 || 'null'})`);
    const text = db.pick({ sqlite: 'text collate nocase', other: 'varchar(9)' });
    await db.tables(
      {
        [q('window')]: `id int primary key, code ${text}, size int, ${q('limit')} int, ${q('offset')} int`,
        part: `part int primary key, item int, ${q('order')} int`,
      },
      `insert into ${q('window')} values ${items.join(', ')}`,
      `insert into part values ${parts.join(', ')}`,
    );
  });

  const table = (dice) => (isSqlite ? dice.pick('window', quoted(db, dice, 'window')) : q('window'));
  const awkward = (dice, name) => (isSqlite && name !== 'offset' ? `w.${quoted(db, dice, name)}` : `w.${name}`);
  const direction = ({ pick, maybe }) =>
    pick('', ' asc', ' desc') + (isMysql ? '' : maybe(pick(' nulls first', ' nulls last'), 3));
  const where = (dice) =>
    dice.pick(
      '',
      '',
      ' where w.id > #{two}',
      ` where ${awkward(dice, 'limit')} < #{two} or w.code = 'order by x limit 1'`,
      ' where w.id in (select item from part order by item) /* limit 1 */',
      ` where w.size ${db.pick({ mysql: '<=>', other: 'is not distinct from' })} 1 -- for update\n`,
      ' where w.id < 0',
    );

  function ownLimit({ pick }) {
    const forms = [
      '',
      '',
      '',
      ' limit 5',
      ' limit #{five}',
      ' limit 6 offset 3',
      ' limit #{five} offset #{two}',
      ' limit 0',
    ];
    if (!isPostgres) forms.push(' limit 2, 7', ' limit #{one}, #{five}');
    if (isSqlite) forms.push(' limit -1 offset 3', ' limit 2 + 3');
    else forms.push(' offset 2 rows', ' offset 1 row fetch next 5 rows only', ' fetch first 4 rows with ties');
    if (isPostgres)
      forms.push(' offset 3', ' limit all', ' offset #{one} limit 4', ' limit null', ' fetch first row only');
    return pick(...forms);
  }

  /** Each has an order that leaves no ties, since only then is there one right answer. */
  function flatSelect(dice) {
    const { pick, maybe } = dice;
    const label = quoted(db, dice, 'row id');
    const options = isMysql ? pick('', 'sql_no_cache ', 'sql_calc_found_rows ', 'high_priority straight_join ') : '';
    const from = `from ${table(dice)} w${where(dice)}`;
    const lock = isSqlite
      ? ''
      : maybe(pick(' for update', ' for update skip locked', isMysql ? ' lock in share mode' : ' for share'), 4);
    // PostgreSQL refuses WITH TIES beside SKIP LOCKED.
    const limit = ownLimit(dice).replace('with ties', lock ? 'only' : 'with ties');
    const sort =
      pick('w.size', awkward(dice, 'offset'), 'abs(w.size - #{one})', 'coalesce(w.size, 9)') + direction(dice);
    const simple = `w.id, ${awkward(dice, 'limit')}, w.id, w.size + 1 ${from} order by ${sort}, w.id${direction(dice)}${limit}`;
    const forms = [
      `select ${options}${simple}${lock}`,
      `select ${options}w.* ${from} order by ${sort}, 1${limit}${lock}`,
      `select ${options}distinct w.size, ${awkward(dice, 'offset')} ${from} order by 1${direction(dice)}, 2${limit}`,
      `select w.size, count(*) as n, count(*) ${from} group by w.size having count(*) > #{one} order by n desc, 1${limit}`,
      `select w.id, rank() over (order by w.size) as r ${from} order by r desc, w.id${limit}`,
      `select w.id, sum(w.id) over s as t ${from} window s as (order by w.id) order by 2 desc, 1${limit}`,
      `select ${options}w.id as ${label} ${from} ${pick('union', 'union all', 'except', 'intersect')} select item from part order by ${label} desc${limit}`,
      `with few (n) as (select w.id ${from} order by 1 desc limit 9) select n, n from few order by n${limit}`,
      `select * from (select w.id ${from} order by w.id limit 8) t order by id desc${limit}`,
    ];
    if (!isSqlite) {
      forms.push(
        `(select ${simple}${lock})`,
        `((select ${simple}))`,
        `(select w.id ${from}) order by id desc${limit}`,
        `(select w.id ${from} order by 1 limit 4) union all (select part from part order by 1 desc limit 5) order by 1${limit}`,
      );
    }
    if (isMysql)
      forms.push(`select w.size, count(*) as ${label} ${from} group by w.size having ${label} > 0 order by 1${limit}`);
    if (isMysql) forms.push(`(select w.id ${from} order by w.id limit 7) order by id desc`);
    if (isPostgres) forms.push(`select distinct on (w.size) w.size, w.id ${from} order by w.size, w.id desc${limit}`);
    return `resultType="array">${cdata(pick(...forms) + pick('', ';', ' -- done', ' /* limit 1 */ ;'))}`;
  }

  function joinedSelect(dice) {
    const { pick, maybe, listOf } = dice;
    const order = isSqlite ? `p.${quoted(db, dice, 'order')}` : 'p.order';
    const items = pick(
      'w.id, w.code, w.size, p.part',
      'w.*, p.*',
      `w.id, w.code, w.size, p.part, p.part, ${order} as rank1`,
    );
    const terms = ['w.size', 'size', '3', order, 'w.code', 'abs(p.item - #{five})', awkward(dice, 'limit')];
    if (items.includes('rank1')) terms.push('rank1', ...(isPostgres ? [] : ['-rank1']));
    const distinct = maybe('distinct ', 6);
    const sorts = listOf(0, 2, () => (distinct ? pick('w.size', '3') : pick(...terms)) + direction(dice));
    const last = pick(['w.id', 'p.part'], ['p.part', 'w.id']).map((term) => term + direction(dice));
    const cte = maybe('with unused as (select 1 as n) ', 5);
    const join = `${table(dice)} w ${pick('join', 'left join')} part p on p.item = w.id`;
    const sql = `${cte}select ${distinct}${items} from ${join}${where(dice)} order by ${[...sorts, ...last].join(', ')}`;
    return `resultMap="${pick('byId', 'byCode', 'byBoth', 'byPart')}">${cdata(sql + maybe(ownLimit(dice), 5))}`;
  }

  test.each([
    ['selects of one row an object', flatSelect, 150],
    ['joined selects', joinedSelect, 100],
  ])(
    'pages and slices of %s are those of selectMany',
    async (_, generate, count) => {
      const cases = generateCases(count, (dice) => ({
        select: generate(dice),
        page: dice.between(1, 4),
        size: dice.between(1, 5),
        boundsOf: dice.pick(['offset'], ['limit'], ['offset', 'limit']),
      }));
      const factory = await db.factory(
        JOINED + cases.map(({ select }, at) => `<select id="q${at}" ${select}</select>`).join(''),
      );
      let cutInDatabase = 0;
      for (const [at, { select, page, size, boundsOf }] of cases.entries()) {
        const id = `q${at}`;
        const all = await factory.selectMany(id, PARAMETER);
        const asWritten = factory.statements.at(-1).sql;
        const slice = { offset: (page - 1) * size, limit: size };
        const { items, total } = await factory.selectPage(id, PARAMETER, { page, size });
        if (factory.statements.at(-1).sql !== asWritten) cutInDatabase++;
        expect({ select, items, total }).toEqual({
          select,
          items: all.slice(slice.offset).slice(0, size),
          total: all.length,
        });
        const bounds = Object.fromEntries(boundsOf.map((name) => [name, slice[name]]));
        const expected = all.slice(bounds.offset).slice(0, bounds.limit);
        expect([select, await factory.selectMany(id, PARAMETER, bounds)]).toEqual([select, expected]);
      }
      expect(cutInDatabase / cases.length).toBeGreaterThan(0.6);
    },
    GENERATED_TIMEOUT_MS,
  );
});
