import { defineMapper } from '../../src';
import { eachDatabase, expectFailure } from '../support';
import { digits } from '../support/digits';
import { cdata, generateCases, GENERATED_TIMEOUT_MS } from '../support/generated';

const JOINED = `<resultMap id="joined" type="map"><id property="id" column="id"/>
  <collection property="parts" ofType="map"><id property="part" column="part"/></collection></resultMap>`;

async function allSlices(factory, id, size) {
  const slices = [];
  for (let after; after !== null; after = slices.at(-1).next)
    slices.push(await factory.selectSlice(id, { least: 1 }, { size, after }));
  return slices.map(({ items }) => items);
}

eachDatabase('slices', (db) => {
  beforeAll(async () => {
    const codes = ["'ab'", "'AB'", "'cd'", 'null', "'é'"];
    const items = Array.from({ length: 17 }, (_, n) => {
      const at = n % 4 === 0 ? 'null' : `'2024-01-01 10:00:00${['', '.5', '.000001'][n % 3]}'`;
      return `(${(n * 5) % 17}, ${codes[n % 5]}, ${n % 6 === 0 ? 'null' : n % 3}, ${n % 4}.1, ${at}, ${n % 2}.25, 900719925474099${n % 7})`;
    });
    const parts = Array.from({ length: 60 }, (_, n) => `(${n}, ${n < 35 ? 4 : (n * n) % 17})`);
    const types = db.pick({
      mysql: 'code varchar(9), size int, ratio float, at datetime(6)',
      postgresql: 'code text, size int, ratio real, at timestamptz',
      sqlite: 'code text collate nocase, size int, ratio real, at datetime',
    });
    await db.tables(
      { item: `id int primary key, ${types}, price decimal(9, 2), big bigint`, part: 'part int primary key, item int' },
      `insert into item values ${items.join(', ')}`,
      `insert into part values ${parts.join(', ')}`,
    );
  });

  function selectOf({ pick, maybe, listOf }) {
    const direction = () =>
      pick('', ' desc') + (db.name === 'mysql' ? '' : maybe(pick(' nulls first', ' nulls last'), 3));
    const terms = listOf(0, 3, () =>
      pick('i.code', 'size', '2', 'i.ratio', 'i.at', 'price', 'i.big', 'abs(i.size - #{least})'),
    );
    const order = [...terms, 'i.id'].map((term) => term + direction()).join(', ');
    const where = maybe('where i.id > #{least}');
    return pick(
      `resultType="map">${cdata(`select i.id, i.size from item i ${where} order by ${order}`)}`,
      `resultMap="joined">${cdata(`select i.id, i.size, p.part from item i left join part p on p.item = i.id ${where} order by ${order}, p.part${direction()}`)}`,
    );
  }

  test(
    'the slices of a generated select are its objects, each once and in order',
    async () => {
      const cases = generateCases(50, (dice) => ({ select: selectOf(dice), size: dice.between(1, 6) }));
      const factory = await db.factory(
        JOINED + cases.map(({ select }, at) => `<select id="q${at}" ${select}</select>`).join(''),
      );
      for (const [at, { select, size }] of cases.entries()) {
        const all = await factory.selectMany(`q${at}`, { least: 1 });
        const expected = Array.from({ length: Math.ceil(all.length / size) }, (_, n) =>
          all.slice(n * size, (n + 1) * size),
        );
        expect([select, await allSlices(factory, `q${at}`, size)]).toEqual([select, expected]);
      }
    },
    GENERATED_TIMEOUT_MS,
  );

  test('a late slice reads no more rows than the first, and outlives the row that it follows', async () => {
    await db.tables(
      { many: 'id int primary key' },
      `insert into many select d0.n + 10 * d1.n + 100 * d2.n from ${digits(3)}`,
    );
    const factory = await db.factory('<select id="q" resultType="int">select id from many order by id</select>');
    const { next } = await factory.selectSlice('q', null, { size: 990 });
    await db.run('delete from many where id in (989, 991)');
    factory.statements.length = 0;
    expect((await factory.selectSlice('q', null, { size: 2, after: next })).items).toEqual([990, 992]);
    expect(factory.statements.map(({ rows }) => rows)).toEqual([3, 2]);
  });

  test.each([
    ['resultType="int">select id from item', 'ORDER BY'],
    ['resultType="int">select id from item order by id limit 5', 'a LIMIT'],
    [
      `resultType="int">select id from item order by ${db.pick({ mysql: 'rand()', other: 'random()' })}, id`,
      'changes by itself',
    ],
    ['resultType="int">select id from item order by size', 'a tie'],
    ['resultMap="joined">select item as id, part from part order by part desc', "each parent's rows"],
  ])('%s is refused', async (select, problem) => {
    await expectFailure(
      allSlices(await db.factory(`${JOINED}<select id="q" ${select}</select>`), 'q', 2),
      'INVALID_CALL',
      problem,
    );
  });

  const long = (last) => `concat(repeat('x', 1100), '${last}')`;
  const UNSTEADY = db.pick({
    mysql: [
      ['text', [long('c'), long('b'), long('a')], 'v'],
      ["set('write', 'read', 'admin')", ["'write'", "'read'", "'admin'"], 'v'],
      ['int', [1, 2, 3], 'rand()'],
    ],
    other: [['int', [1, 2, 3], 'random()']],
  });

  test.each(UNSTEADY)('an order of %s that does not compare as it sorts is refused', async (type, values, term) => {
    await db.tables({ odd: `id int, v ${type}` }, ...values.map((v, id) => `insert into odd values (${id}, ${v})`));
    const factory = await db.factory(
      `<select id="q" resultType="map">select id, ${term} as x from odd order by x, id</select>`,
    );
    await expectFailure(allSlices(factory, 'q', 2), 'INVALID_CALL', 'rows could be skipped');
  });

  if (db.name === 'sqlite') {
    test.each([
      'odd order by v, id',
      'odd order by v desc, id',
      '(select id, n as v from odd union all select id + 10, s from odd) order by v, id',
    ])('infinities and mixed types keep their places in %s', async (rest) => {
      await db.tables(
        { odd: 'id int, v real, n int, s text' },
        "insert into odd values (1, 9e999, 1, '10'), (2, 9e999, 2, '9'), (3, 5, 3, 'a'), (4, -9e999, 4, '0'), (5, null, 5, null)",
      );
      const factory = await db.factory(`<select id="q" resultType="int">select id from ${rest}</select>`);
      expect((await allSlices(factory, 'q', 1)).flat()).toEqual(await factory.selectMany('q'));
    });
  }

  test('a token of another order is refused, and a forged one is only bound', async () => {
    const factory = await db.factory(
      '<select id="q" resultType="int">select id from item order by code ${way}, id</select>',
    );
    const slice = (way, after) => factory.selectSlice('q', { way }, { size: 2, after });
    const { next } = await slice('asc');
    for (const after of [next, 'nonsense', '']) await expectFailure(slice('desc', after), 'INVALID_OPTION', '"after"');
    const forge = (...values) => {
      const [format, order] = JSON.parse(Buffer.from(next, 'base64url').toString());
      return Buffer.from(JSON.stringify([format, order, ...values])).toString('base64url');
    };
    await expectFailure(slice('asc', forge([1], 1)), 'INVALID_OPTION');
    await slice('asc', forge("c' or 1 = 1 --", 0));
    expect(factory.statements.filter(({ sql }) => sql.includes("c'"))).toEqual([]);
  });

  test('a mapper method gives a slice', async () => {
    const select = 'resultType="int">select id from item where id >= #{least} order by id</select>';
    const factory = await db.factory(`<select id="a" returns="slice" ${select}<select id="b" ${select}`);
    const mapper = factory.getMapper(defineMapper('m', { b: 'slice' }));
    expect(await mapper.a(15, { size: 2 })).toEqual({ items: [15, 16], next: null });
    expect(await mapper.b(99, { size: 2, after: null })).toEqual({ items: [], next: null });
  });
});
