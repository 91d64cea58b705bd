import { eachDatabase } from '../support';

eachDatabase('values that JavaScript cannot hold', (db) => {
  const asText = `cast(v as ${db.pick({ mysql: 'char', other: 'text' })})`;
  const XML = `
    <select id="plain" resultType="map">select id, v from odd</select>
    <select id="text" resultType="map">select id, ${asText} as v from odd</select>
    <update id="save">update odd set v = #{v} where id = #{id}</update>`;

  test.each([
    ['json', "'null'", "JSON's null"],
    ['json', `'"12"'`, 'a JSON string that looks like JSON'],
    ...db.pick({
      mysql: [
        ['json', "'0.12345678901234567890123'", 'a JSON number with too many digits'],
        ['date', "'0000-00-00'", 'the zero date'],
        ['datetime', "'0000-00-00 00:00:00'", 'the zero date'],
      ],
      postgresql: [
        ['jsonb', "'0.12345678901234567890123'", 'a JSON number with too many digits'],
        ['jsonb[]', "'{{1,2},{3,4}}'", 'an array of JSON with several dimensions'],
      ],
      sqlite: [
        ['date', "'2024-01-01 10:00:00'", 'a date with a time'],
        ['boolean', '2', 'neither 0 nor 1'],
        ['decimal(9, 2)', '1.239', 'more digits than its type has'],
        ['blob', "'abc'", 'text'],
      ],
    }),
  ])('a %s of %s warns once, and comes back whole as text', async (type, literal, what) => {
    await db.tables({ odd: `id int, v ${type}` }, `insert into odd values (1, ${literal}), (2, ${literal})`);
    const factory = await db.factory(XML);
    await factory.selectMany('plain');
    await factory.selectMany('plain');
    const before = await factory.selectMany('text');
    await factory.batch('save', before);
    expect(await factory.selectMany('text')).toEqual(before);
    expect(factory.warnings).toEqual([expect.stringContaining(`the column "v" holds ${what}, which`)]);
  });

  test('other JSON scalars are no cause for a warning', async () => {
    const scalars = ['true', '"hello"', '1.10', '1e3', '0', '-0.5', '12345678901234567890', '[null]'];
    await db.tables({ odd: 'id int, v json' }, `insert into odd values ${scalars.map((each) => `(1, '${each}')`)}`);
    const factory = await db.factory(XML);
    expect([(await factory.selectMany('plain')).length, factory.warnings]).toEqual([scalars.length, []]);
  });
});
