import { eachDatabase } from '../support';
import { GENERATED_TIMEOUT_MS, generateCases } from '../support/generated';

const WORDS = ['fr', 'FR', 'fr ', 'fré', 'fre', 'ss', 'ß', 's', 'ae', 'ä', 'a-e', 'n1', 'n01', 'other'];
const NUMBERS = ['1', '1.0', '1.00', '01', '2', '2.5', '2.50', '3'];
const WHOLE = ['1', '2', '3', '9007199254740992', '9007199254740993'];
const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
const UUIDS = [UUID, UUID.toUpperCase(), UUID.replaceAll('-', ''), UUID.replace('11', '12'), UUID.replace('11', '13')];

/** The type of the parents' key, that of the children's, and the values that both can hold. */
const PAIRS = {
  mysql: [
    ...['general_ci', 'unicode_ci', 'german2_ci', 'bin'].map((name) => [
      'varchar(9) collate utf8mb4_bin',
      `varchar(9) collate utf8mb4_${name}`,
      WORDS,
    ]),
    ['varchar(9)', 'char(9)', WORDS],
    ['varbinary(9)', 'varbinary(9)', WORDS],
    ['int', 'varchar(9)', NUMBERS],
    ['varchar(9)', 'int', NUMBERS],
    ['decimal(5, 1)', 'decimal(5, 2)', NUMBERS],
    ['bigint', 'bigint', WHOLE],
  ],
  postgresql: [
    ['text', 'text', WORDS],
    ['text', 'char(9)', WORDS],
    ['char(9)', 'varchar(9)', WORDS],
    ['text', 'text collate lenient', WORDS],
    ['numeric', 'numeric', NUMBERS],
    ['text', 'numeric(5, 2)', NUMBERS],
    ['text', 'uuid', UUIDS],
    ['uuid', 'uuid', UUIDS],
    ['bigint', 'numeric(20, 1)', WHOLE],
  ],
  sqlite: [
    ...['binary', 'nocase', 'rtrim'].map((name) => ['text', `text collate ${name}`, WORDS]),
    ['text', 'int', NUMBERS],
    ['int', 'text', NUMBERS],
    ['real', 'decimal(5, 2)', NUMBERS],
    ['decimal(5, 1)', 'real', NUMBERS],
    ['bigint', 'bigint', WHOLE],
  ],
};

const parents = (id, attributes) => `
  <resultMap id="${id}" type="T" autoMapping="false"><id column="id" property="id"/><collection property="kids" ${attributes}/></resultMap>
  <select id="${id}" resultMap="${id}">select * from parent order by id</select>`;
const kids = (id, condition) =>
  `<select id="${id}" resultType="int">select id, k as ownerKey, part from kid where ${condition} order by id desc</select>`;

const MAPPER = [
  parents('plain', 'column="k" select="ofOne"'),
  parents('batched', 'column="k" select="ofAll" batch="true" foreignColumn="ownerKey"'),
  parents('plainPairs', 'column="{k=k, part=part}" select="ofPair"'),
  parents('batchedPairs', 'column="{k=k, part=part}" select="ofPairs" batch="true" foreignColumn="ownerKey, part"'),
  kids('ofOne', 'k = #{k}'),
  kids('ofAll', 'k in (#{keys})'),
  kids('ofPair', 'k = #{k} and part = #{part}'),
  kids('ofPairs', '<foreach collection="list" item="p" separator="or">(k = #{p.k} and part = #{p.part})</foreach>'),
].join('');

eachDatabase('batched selects against a select for each parent', (db) => {
  const rowsOf = (keys) => keys.map(([key, part], at) => `(${at + 1}, '${key}', ${part})`).join(', ');
  const create = (parentType, kidType) =>
    db.tables({ parent: `id int, k ${parentType}, part int`, kid: `id int, k ${kidType}, part int` });
  const fill = (parentKeys, kidKeys) =>
    db.run(
      'delete from parent',
      'delete from kid',
      `insert into parent values ${rowsOf(parentKeys)}`,
      `insert into kid values ${rowsOf(kidKeys)}`,
    );

  beforeAll(async () => {
    if (db.name !== 'postgresql') return;
    await db.run(
      "create collation lenient (provider = icu, locale = 'und-u-ks-level1-ka-shifted-kn', deterministic = false)",
    );
  });

  test.each(PAIRS[db.name])(
    '%s finds the same rows of %s',
    async (parentType, kidType, values) => {
      await create(parentType, kidType);
      const factory = await db.factory(MAPPER);
      const cases = generateCases(25, ({ pick, listOf }) => {
        const parentKeys = listOf(1, 6, () => [pick(...values), pick(1, 2)]);
        // Rows that all spell a key exactly are the ones that look safe.
        const pool = pick(
          values,
          parentKeys.map(([key]) => key),
        );
        return { parentKeys, kidKeys: listOf(1, 6, () => [pick(...pool), pick(1, 2)]) };
      });
      for (const data of cases) {
        await fill(data.parentKeys, data.kidKeys);
        const found = [await factory.selectMany('batched'), await factory.selectMany('batchedPairs')];
        const expected = [await factory.selectMany('plain'), await factory.selectMany('plainPairs')];
        expect({ ...data, found }).toEqual({ ...data, found: expected });
      }
    },
    GENERATED_TIMEOUT_MS,
  );

  test.each([
    ['int', 1],
    ['varchar(9)', 2],
  ])('ordinary keys of the type %s take %i queries', async (type, queries) => {
    const keys = Array.from({ length: 40 }, (_, at) => [at, 1]);
    await create(type, type);
    await fill(keys, keys.slice(10));
    const factory = await db.factory(MAPPER);
    expect((await factory.selectMany('batched'))[10]).toEqual({ id: 11, kids: [1] });
    expect(factory.queries()).toBe(1 + queries);
  });
});
