import { Column, Entity, Id, is, ManyToOne } from '../../src/entity';
import { eachDatabase, expectFailure } from '../support';
import { generateCases } from '../support/generated';

@Entity()
class Farm {
  @Id() id;
}

@Entity()
class Crop {
  @Id() id;
  @Column() name;
  @Column({ name: 'order' }) rank;
  @Column({ javaType: 'Stage', typeHandler: 'EnumOrdinalTypeHandler' }) stage;
  @ManyToOne(() => Farm, { fetch: 'eager' }) farm;
}

@Entity()
class Vine extends Crop {}

const NAMES = ['fig', 'a%b', 'a_b', 'axb', 'a\\b', 'a!b', '0', null];

eachDatabase('queries of entities', (db) => {
  let factory, crops, all;
  beforeAll(async () => {
    const order = db.pick({ mysql: '`order`', other: '"order"' });
    await db.tables(
      {
        farm: 'id int primary key',
        crop: `id int primary key, dtype varchar(9), name varchar(9), ${order} int, stage int, farm_id int`,
      },
      'insert into farm values (1), (2)',
    );
  });
  beforeEach(async () => {
    factory = await db.factory([], { entities: [Crop], types: { Stage: ['SEED', 'RIPE'] } });
    crops = factory.getRepository(Crop);
    all ??= await crops.saveAll(
      Array.from({ length: 24 }, (_, at) =>
        Object.assign(at % 6 ? new Crop() : new Vine(), {
          id: at + 1,
          name: NAMES[at % 8],
          rank: at % 5 || null,
          stage: at % 2 ? 'RIPE' : 'SEED',
          farm: at % 3 ? { id: at % 3 } : null,
        }),
      ),
    );
  });
  const idsOf = (entities) => entities.map(({ id }) => id);

  /** A condition, and the same as a function. */
  function conditionOf(dice) {
    const n = dice.between(0, 4);
    const name = dice.pick(...NAMES);
    const [property, condition, holds] = dice.pick(
      ['rank', n, (rank) => rank === n],
      ['rank', null, (rank) => rank === null],
      ['rank', is.gt(n), (rank) => rank !== null && rank > n],
      ['rank', is.lt(n), (rank) => rank !== null && rank < n],
      ['rank', is.between(n, 3), (rank) => rank !== null && rank >= n && rank <= 3],
      ['rank', is.in([n, 2, null]), (rank) => [n, 2, null].includes(rank)],
      ['rank', is.in([]), () => false],
      ['name', name, (each) => each === name],
      ['name', is.containing(name?.slice(1) ?? ''), (each) => each?.includes(name?.slice(1) ?? '') ?? false],
      ['name', is.like('a_b'), (each) => /^a.b$/.test(each)],
      ['name', is.like('a\\_%'), (each) => each === 'a_b'],
      ['stage', 'RIPE', (stage) => stage === 'RIPE'],
      ['farm', { id: 1 }, (farm) => farm?.id === 1],
      ['farm', is.in([{ id: 2 }, null]), (farm) => farm?.id !== 1],
    );
    return dice.between(0, 2) ? [property, condition, holds] : [property, is.not(condition), (value) => !holds(value)];
  }

  test('generated conditions give what filtering in memory does', async () => {
    const cases = generateCases(60, (dice) =>
      dice.listOf(0, 3, () => [
        ...new Map(dice.listOf(0, 2, () => conditionOf(dice)).map((each) => [each[0], each])).values(),
      ]),
    );
    for (const alternatives of cases) {
      const where = alternatives.map(Object.fromEntries);
      const expected = all.filter((crop) =>
        alternatives.some((tests) => tests.every(([property, , holds]) => holds(crop[property]))),
      );
      expect([
        idsOf(await crops.selectMany({ where })),
        await crops.count({ where }),
        await crops.exists({ where }),
      ]).toEqual([idsOf(expected), expected.length, expected.length > 0]);
    }
  });

  test('order, offset, pages and slices agree, though the order has ties', async () => {
    const query = { where: { rank: is.not(null) }, orderBy: { rank: 'desc' } };
    const expected = idsOf(all.filter(({ rank }) => rank !== null).toSorted((a, b) => b.rank - a.rank));
    expect(idsOf(await crops.selectMany({ ...query, offset: 3, limit: 4 }))).toEqual(expected.slice(3, 7));
    const page = await crops.selectPage({ ...query, page: 2, size: 7 });
    expect([idsOf(page.items), page.total]).toEqual([expected.slice(7, 14), expected.length]);
    const first = await crops.selectSlice({ ...query, size: 10 });
    const second = await crops.selectSlice({ ...query, size: 10, after: first.next });
    expect([idsOf([...first.items, ...second.items]), second.next]).toEqual([expected, null]);
  });

  test('a subclass keeps to its own rows, and selectOne to one', async () => {
    const vines = factory.getRepository(Vine);
    expect([await vines.count(), idsOf(await vines.selectMany({ where: [{ id: 1 }, { id: 2 }] }))]).toEqual([4, [1]]);
    expect(await crops.selectOne({ where: { id: 7 } })).toBeInstanceOf(Vine);
    expect(await crops.selectOne({ where: { id: 99 } })).toBeNull();
    await expectFailure(crops.selectOne({ where: { name: 'fig' } }), 'TOO_MANY_RESULTS');
  });

  test('data from a request cannot widen a condition', async () => {
    expect(await crops.count({ where: { name: 0 } })).toBe(3);
    expect(await crops.count({ where: { name: "' or 1 = 1 -- #{x}" } })).toBe(0);
    await expectFailure(crops.count({ where: { name: { kind: 'not', inner: null } } }), 'INVALID_PARAMETER');
  });

  test.each([
    [{ where: { nmae: 'fig' } }, 'Did you mean "name"'],
    [{ where: { name: undefined } }, 'Crop.name has undefined'],
    [{ where: { farm: {} } }, 'an entity with no id'],
    [{ where: { rank: is.gt(null) } }, 'than null'],
    [{ where: null }, '"where" takes an object'],
    [{ orderBy: { name: 'desc; drop table crop' } }, "must be 'asc' or 'desc'"],
    [{ orderBy: { 'id; --': 'asc' } }, 'has no column'],
    [{ name: 'fig' }, 'Unknown query option "name"'],
  ])('%j is refused', async (query, message) => {
    await expect(crops.selectMany(query)).rejects.toThrow(message);
  });
});
