import { eachDatabase } from '../support';
import { blogTables } from '../support/blog';

class Pair {
  extra = '';
  constructor(
    readonly id,
    readonly name = ')',
  ) {
    if (id === undefined) throw new Error('needs its arguments');
  }
}
class Named {
  constructor({ id, name }) {
    this.text = `${id} ${name}`;
  }
}

eachDatabase('constructors', (db) => {
  beforeEach(() => blogTables(db));

  test.each([
    [
      'by position',
      'Pair',
      '<idArg column="id"/><arg column="name"/>',
      Object.assign(new Pair(1, 'Ann'), { extra: 'staff' }),
    ],
    [
      'by name',
      'Pair',
      '<arg column="name" name="name"/><idArg column="id" name="id"/>',
      Object.assign(new Pair(1, 'Ann'), { extra: 'staff' }),
    ],
    [
      'as one object',
      'Named',
      '<arg column="name" name="name"/><idArg column="id" name="id"/>',
      new Named({ id: 1, name: 'Ann' }),
    ],
    [
      'from a select',
      'Pair',
      '<idArg column="id"/><arg column="id" select="titles" javaType="list"/>',
      Object.assign(new Pair(1, ['a1', 'a2', 'a3']), { extra: 'staff', name: 'Ann' }),
    ],
    ['from a result map', 'Pair', '<idArg column="id"/><arg resultMap="inner"/>', new Pair(1, { called: 'Ann' })],
    [
      'of a plain object',
      'com.acme.Record',
      '<idArg column="id"/><arg column="name" javaType="string"/>',
      { id: 1, name: 'Ann', extra: 'staff' },
    ],
  ])('constructor arguments %s', async (_, type, args, expected) => {
    const factory = await db.factory(
      `<resultMap id="r" type="${type}"><constructor>${args}</constructor></resultMap>
      <resultMap id="inner" type="T"><result column="name" property="called"/></resultMap>
      <select id="titles" resultType="string">select title from post where author_id = #{id} order by id</select>
      <select id="q" resultMap="r">select id, name, kind as extra from author where id = 1</select>`,
      { types: { Pair, Named } },
    );
    expect(await factory.selectOne('q')).toStrictEqual(expected);
  });
});
