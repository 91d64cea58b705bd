import { eachDatabase, node } from '../support';
import { generated } from './typed';

const config = (url) => `import type { FactoryOptions } from 'tybatis';
export enum Level { LOW, HIGH }
export class Stock { id = 0; count = -1; }
export class Badge {
  #key: number;
  shout: string;
  note: string | null = null;
  constructor(key: number, public text: string) { this.#key = key; this.shout = text + '!'; }
  get key() { return this.#key; }
}
export class Strict {
  text: string;
  constructor(public key: number, text: string) { this.text = text.trim(); }
}
export default {
  url: ${JSON.stringify(url)},
  mappers: 'mapper',
  types: { Level, Stock, Badge, Strict, Size: ['CUP', 'PAIL'] },
  typeHandlers: { 'Size#litres': { toDatabase: (size: unknown) => (size === 'CUP' ? 1 : 10) } },
  propertyTypes: {
    Crate: { id: 'long', price: 'double', sealed: 'boolean', level: 'Level', count: '_int', badges: 'List<Badge>' },
    Stock: { count: '_int' },
    Filter: { size: 'Size', least: 'int', level: 'Level', crates: 'List<Crate>' },
    Labelled: { id: 'String' },
  },
  parameterTypes: { 'm.find': 'Filter', 'm.add': 'Labelled' },
} satisfies FactoryOptions;
export const columnTypes = { 'crate.id': '1 | 2' };`;

const XML = `
<select id="all" resultType="Crate">select id, price, sealed, level, count from crate order by id</select>
<update id="save" parameterType="Crate">
  update crate set price = #{price}, sealed = #{sealed}, level = #{level} where id = #{id}
</update>
<select id="stock" resultType="Stock">select id, count from crate order by id</select>
<select id="find" resultType="string">
  select name from crate where count &lt; #{size.litres} + 9 and \${level} = 1
  <if test="least">and 1 = 1</if>
  and sealed in <foreach collection="crates" item="c" open="(" separator="," close=")">#{c.sealed}</foreach>
</select>
<resultMap id="badge" type="Badge">
  <constructor><idArg column="count"/><arg column="name"/></constructor>
</resultMap>
<select id="badges" resultMap="badge">select count, name, level as note, price from crate order by id</select>
<resultMap id="strict" type="Strict"><constructor><arg column="sealed"/><arg column="name"/></constructor></resultMap>
<select id="stricts" resultMap="strict">select sealed, name from crate order by id</select>
<insert id="add" useGeneratedKeys="true" keyProperty="id">insert into tag (name) values (#{id})</insert>
<insert id="coded">
  <selectKey keyProperty="code" resultType="string" order="AFTER">select max(name) from tag</selectKey>
  insert into tag (name) values ('b')
</insert>`;

const MAIN = `import { createSessionFactory } from 'tybatis';
import config, { Level } from './tybatis.config';
import { MMapper } from './generated';
createSessionFactory(config).then(async (factory) => {
  const m = factory.getMapper(MMapper);
  const crates = await m.all();
  const saved = await m.save(crates[0]);
  const found = await m.find({ size: 'CUP', level: Level.HIGH, least: 1, crates });
  const badges = (await m.badges()).map(({ key, text, note }) => [key, text, note]);
  const [tag, coded] = [{ id: 'a' }, {}];
  await m.add(tag);
  await m.coded(coded);
  console.log(JSON.stringify({ crates, saved, found, stock: await m.stock(), badges, stricts: await m.stricts(), tag, coded }));
  await factory.close();
});`;

eachDatabase('declared types and constructors', (db) => {
  test('give the types that the factory reads and binds', async () => {
    await db.tables(
      {
        crate:
          'id int primary key, name varchar(9) not null, price decimal(6, 2) not null, sealed int not null, level varchar(9) not null, count int',
        tag: 'id SERIAL, name varchar(9) not null',
      },
      "insert into crate values (1, 'a', 1.5, 1, 'HIGH', 3), (2, 'b', 2, 0, 'LOW', null)",
    );
    const files = { 'tybatis.config.ts': config(db.url), 'main.ts': MAIN };
    const { folder, tsc, complaintsAbout } = await generated(db.url, XML, { files });
    expect(await tsc()).toBe('');
    expect(JSON.parse((await node(['out/main.js'], { cwd: folder })).stdout)).toEqual({
      crates: [
        { id: 1, price: 1.5, sealed: true, level: 1, count: 3 },
        { id: 2, price: 2, sealed: false, level: 0 },
      ],
      saved: 1,
      found: ['a'],
      stock: [
        { id: 1, count: 3 },
        { id: 2, count: -1 },
      ],
      badges: [
        [3, 'a', 'HIGH'],
        [null, 'b', 'LOW'],
      ],
      stricts: [
        { key: 1, text: 'a' },
        { key: 0, text: 'b' },
      ],
      tag: { id: '1' },
      coded: { code: 'b' },
    });
    expect(
      await complaintsAbout([
        'same<g.Crate, { id: 1 | 2; price: number; sealed: boolean; level: 0 | 1; count?: number }>(true);',
        'same<g.MSaveParams, { price: number; sealed: boolean; level: 0 | 1; id: 1 | 2 }>(true);',
        'same<g.Stock, { id: 1 | 2; count: number }>(true);',
        "same<g.MFindParams, { size: 'CUP' | 'PAIL'; level?: 0 | 1 | null; least?: number | null; crates: readonly { sealed: boolean }[] }>(true);",
        'same<g.Badge, { key: number | null; text: string; note: string; shout: unknown }>(true);',
        'same<g.Strict, { key: number; text: string }>(true);',
        'same<g.MAddParams, { id?: string } | null>(true);',
        'same<g.MCodedParams, { code?: string | null } | null>(true);',
      ]),
    ).toEqual([]);
  });
});
