import { eachDatabase, expectFailure } from '../support';

class Stamped {
  made = null;
}
class Maker {
  makerId = null;
  name = null;
}
class Crate extends Stamped {
  id = null;
  sealed = null;
  weight = 7;
  grade = null;
  maker = null;
  parts = null;
}

const options = {
  types: { Stamped, Maker, Crate, Grade: { LOW: 10, HIGH: 20 } },
  propertyTypes: {
    Stamped: { made: 'Date' },
    Maker: { makerId: 'String', name: 'String' },
    Crate: { id: 'Long', sealed: 'String', weight: '_int', grade: 'Grade', maker: 'Maker', parts: 'List<Maker>' },
  },
};

eachDatabase('declared property types', (db) => {
  beforeEach(() =>
    db.tables(
      { crate: 'id int, sealed int, weight decimal(6, 2), grade varchar(10), stage int, made date, opens time' },
      "insert into crate values (1, 1, 2.00, 'HIGH', 1, '2024-02-29', '08:30:00'), (2, 0, null, 'LOW', 0, null, null)",
    ),
  );

  test('they convert named and automatic columns, also for a class that inherits them', async () => {
    const factory = await db.factory(
      `<resultMap id="crate" type="Crate"><result property="sealed" column="sealed"/></resultMap>
       <select id="all" resultMap="crate">select * from crate order by id</select>`,
      options,
    );
    expect(await factory.selectMany('m.all')).toMatchObject([
      { sealed: '1', weight: 2, grade: 20, made: new Date('2024-02-29T00:00:00Z') },
      { sealed: '0', weight: 7, grade: 10, made: null },
    ]);
  });

  test('a plain object takes their types and their spelling, and keeps other columns', async () => {
    const factory = await db.factory(
      '<select id="sum" resultType="Totals">select sum(weight) as TOTAL, max(opens) as opens, max(id) as other from crate</select>',
      { propertyTypes: { Totals: { total: 'int', opens: 'Date' } } },
    );
    expect(await factory.selectOne('m.sum')).toEqual({ total: 2, opens: new Date('1970-01-01T08:30:00Z'), other: 2 });
  });

  test('they give the class of a dotted column, an association and a list', async () => {
    const factory = await db.factory(
      `<select id="dotted" resultType="Crate">select id as "maker.MAKERID", grade as parts from crate where id = 1</select>
       <resultMap id="joined" type="Crate">
         <id property="id" column="id"/>
         <association property="maker"><id property="makerId" column="stage"/></association>
         <association property="parts"><id property="name" column="sealed"/></association>
       </resultMap>
       <select id="joined" resultMap="joined">select * from crate where id = 1</select>`,
      options,
    );
    const dotted = await factory.selectOne('m.dotted');
    expect([dotted.maker, dotted.parts]).toStrictEqual([Object.assign(new Maker(), { makerId: '1' }), null]);
    const joined = await factory.selectOne('m.joined');
    expect(joined.maker).toStrictEqual(Object.assign(new Maker(), { makerId: '1' }));
    expect(joined.parts).toStrictEqual([Object.assign(new Maker(), { name: '1' })]);
  });

  test('they convert the arguments of a constructor', async () => {
    class Label {
      constructor(id, sealed) {
        Object.assign(this, { id, sealed });
      }
    }
    const factory = await db.factory(
      '<select id="one" resultType="Label">select id, sealed from crate where id = 1</select>',
      {
        types: { Label },
        propertyTypes: { Label: { id: 'String', sealed: 'boolean' } },
      },
    );
    expect(await factory.selectOne('m.one')).toEqual(new Label('1', true));
  });

  test('a value is bound by its class, by parameterType and by parameterTypes', async () => {
    const factory = await db.factory(
      `<update id="byClass">update crate set grade = #{grade} where id = 1</update>
       <update id="byAttribute" parameterType="Crate">
         update crate set grade = #{grade}, stage = #{grade, typeHandler=EnumOrdinalTypeHandler} where id = 2
       </update>
       <select id="byOption" resultType="int">
         select count(*) from crate where grade in (#{grades})
         <foreach collection="crates" item="crate">and grade != #{crate.grade}</foreach>
       </select>`,
      { ...options, parameterTypes: { 'm.byOption': { grades: 'Grade[]', crates: 'List<Crate>' } } },
    );
    await factory.update('m.byClass', Object.assign(new Crate(), { grade: 10 }));
    await factory.update('m.byAttribute', { grade: 20 });
    expect(await db.rows('select grade, stage from crate order by id')).toEqual([
      { grade: 'LOW', stage: 1 },
      { grade: 'HIGH', stage: 1 },
    ]);
    expect(await factory.selectOne('m.byOption', { grades: [10, 20], crates: [{ grade: 10 }] })).toBe(1);
    await expectFailure(factory.update('m.byAttribute', { grade: 5 }), 'INVALID_PARAMETER', 'not a member of Grade');
  });

  test('a much-used statement still converts by class', async () => {
    const factory = await db.factory(
      `<select id="count" resultType="int">
         select count(*) from crate where grade in <foreach collection="all" item="c" open="(" separator="," close=")">#{c.grade}</foreach>
       </select>`,
      options,
    );
    const all = Array.from({ length: 1100 }, () => Object.assign(new Crate(), { grade: 20 }));
    for (let turn = 0; turn < 4; turn++) expect(await factory.selectOne('m.count', { all })).toBe(1);
  });

  test('a declaration that means nothing is refused at start-up', async () => {
    const start = (given) => db.factory('<select id="one" resultType="int">select 1</select>', given);
    await expectFailure(start({ propertyTypes: { A: { b: 'Strnig' } } }), 'INVALID_OPTION', '["A"].b', 'String');
    await expectFailure(start({ propertyTypes: { A: { b: { typeHandler: 'Gone' } } } }), 'INVALID_OPTION', 'Gone');
    await expectFailure(start({ propertyTypes: { A: { b: 4 } } }), 'INVALID_OPTION', 'the name of a type');
    await expectFailure(start({ parameterTypes: { 'm.onee': 'int' } }), 'INVALID_OPTION', 'm.one');
  });
});

eachDatabase('the declared type of a key', (db) => {
  class Box {
    id = null;
    name = 'box';
  }
  const declared = {
    types: { Box },
    propertyTypes: { Box: { id: 'String' }, Load: { box: 'Box', boxes: 'List<Box>' } },
  };
  const insert = 'insert into box (name) values';
  beforeEach(() => db.tables({ box: 'id SERIAL, name varchar(10)' }));

  test('converts a generated key, by the class or by the statement', async () => {
    const factory = await db.factory(
      `<insert id="one" useGeneratedKeys="true" keyProperty="id">${insert} (#{name})</insert>
       <insert id="typed" parameterType="Box" useGeneratedKeys="true" keyProperty="id">${insert} (#{name})</insert>
       <insert id="inner" parameterType="Load" useGeneratedKeys="true" keyProperty="box.id">${insert} ('a')</insert>
       <insert id="many" parameterType="Load" useGeneratedKeys="true" keyProperty="id">
         ${insert} <foreach collection="boxes" item="box" separator=",">(#{box.name})</foreach>
       </insert>`,
      declared,
    );
    const boxes = [new Box(), ...Array.from({ length: 7 }, () => ({ name: 'plain' }))];
    await factory.insert('m.one', boxes[0]);
    await factory.insert('m.one', boxes[1]);
    await factory.insert('m.typed', boxes[2]);
    await factory.insert('m.inner', { box: boxes[3] });
    await factory.insert('m.many', { boxes: boxes.slice(4, 6) });
    await factory.batch('m.typed', boxes.slice(6));
    expect(boxes.map(({ id }) => id)).toEqual(['1', 2, '3', '4', '5', '6', '7', '8']);
  });

  test('converts the value of a selectKey, and a Long follows the bigint setting', async () => {
    const factory = await db.factory(
      `<insert id="selected" parameterType="Box">
         <selectKey keyProperty="id" resultType="int" order="AFTER">select max(id) from box</selectKey>
         ${insert} ('a')
       </insert>
       <insert id="long" parameterType="Wide" useGeneratedKeys="true" keyProperty="id">${insert} ('b')</insert>`,
      {
        ...declared,
        propertyTypes: { ...declared.propertyTypes, Wide: { id: 'Long' } },
        settings: { bigint: 'bigint' },
      },
    );
    const [box, wide] = [new Box(), {}];
    await factory.insert('m.selected', box);
    await factory.insert('m.long', wide);
    expect([box.id, wide.id]).toEqual(['1', 2n]);
  });
});

eachDatabase('the fields of a declared enum', (db) => {
  const xml =
    '<select id="big" resultType="int">select <if test="size.litres > 5">1 +</if> ${size.getLitres()}</select>';
  const declared = { types: { Size: ['CUP', 'PAIL'] }, parameterTypes: { 'm.big': { size: 'Size' } } };

  test('come from functions, and are never silently null', async () => {
    const functions = { Size: { litres: (size) => (size === 'PAIL' ? 10 : 1) } };
    expect(await (await db.factory(xml, { ...declared, functions })).selectOne('m.big', { size: 'PAIL' })).toBe(11);
    await expectFailure(db.factory(xml, declared), 'INVALID_EXPRESSION', '@Size@litres is not registered');
  });
});
