import { eachDatabase, expectFailure } from '../support';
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
    [
      'from a result map',
      'Pair',
      '<idArg column="id"/><arg resultMap="inner"/>',
      new Pair(1, { called: 'Ann', extra: 'staff' }),
    ],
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

  test("the map of an argument is mapped automatically, and its parent's columns do not make it exist", async () => {
    const factory = await db.factory(
      `<resultMap id="post" type="T"><id column="pid" property="id"/></resultMap>
      <resultMap id="r" type="Pair"><constructor><idArg column="id"/><arg resultMap="post"/></constructor></resultMap>
      <select id="q" resultMap="r">select a.id, a.name, p.id as pid from author a
        left join post p on p.author_id = a.id and p.id = 1 where a.id in (1, 3) order by a.id</select>`,
      { types: { Pair }, settings: { strict: true } },
    );
    expect(await factory.selectMany('q')).toEqual([new Pair(1, { id: 1, name: 'Ann' }), new Pair(3, null)]);
  });

  test('an argument whose column differs in an underscore is a trap', async () => {
    class Member {
      constructor(userId, name) {
        Object.assign(this, { userId, name });
      }
    }
    const factory = await db.factory(
      '<select id="q" resultType="Member">select name, id as user_id from author</select>',
      {
        types: { Member },
        settings: { strict: true },
      },
    );
    await expect(factory.selectMany('q')).rejects.toThrow('gets undefined for "userId"');
  });

  test('an argument whose column by order fills a property is a trap', async () => {
    class Child {
      id = 0;
      constructor(key, title) {
        Object.assign(this, { key, title });
      }
    }
    const factory = await db.factory(
      `<select id="byOrder" resultType="Child">select id, title from post where id = 1</select>
      <select id="part" resultType="Child">select title, id from post where id = 1</select>`,
      { types: { Child }, settings: { strict: true } },
    );
    await expect(factory.selectOne('byOrder')).rejects.toThrow('gets undefined for "key", since the column "id"');
    expect(await factory.selectOne('part')).toEqual({ id: 1, title: 'a1' });
  });

  test('the arguments of a plain object have distinct names', async () => {
    const factory = await db.factory(`
      <resultMap id="r" type="T"><constructor><arg column="id" select="titles" javaType="string[]"/><idArg column="id"/>
        <arg column="id" javaType="string"/><arg column="name"/></constructor><result column="kind" property="name"/></resultMap>
      <select id="titles" resultType="string">select title from post where author_id = #{id} order by id</select>
      <select id="q" resultMap="r">select * from author where id = 1</select>`);
    const expected = { titles: ['a1', 'a2', 'a3'], id: 1, arg2: '1', arg3: 'Ann', name: 'staff' };
    expect(await factory.selectOne('q')).toStrictEqual(expected);
    const twice = '<arg column="a" name="x"/><arg column="b" name="x"/>';
    const xml = `<resultMap id="r" type="T"><constructor>${twice}</constructor></resultMap>`;
    await expectFailure(db.factory(xml), 'INVALID_MAPPER', 'named "x"');
  });

  describe('without a <constructor>', () => {
    class Badge {
      kind = 'none';
      constructor(number, holder) {
        this.text = `${number} ${holder}`;
      }
    }
    class Heir extends Badge {}
    class Frozen {
      constructor(id, name) {
        Object.freeze(Object.assign(this, { id, name: name.toUpperCase() }));
      }
    }
    class Bean {
      id = 0;
      name = '';
      constructor(values) {
        Object.assign(this, values);
      }
    }
    class Optional {
      constructor(id, name, kind) {
        Object.assign(this, { id, name, kind });
      }
    }
    const types = { Badge, Heir, Frozen, Bean, Optional, Named, Pair };
    const select = async (type, columns, settings = {}) => {
      const xml = `<select id="q" resultType="${type}">select ${columns} from author where id = 1</select>`;
      return (await db.factory(xml, { types, settings })).selectOne('q');
    };

    test.each([
      ['Badge', 'id, name, kind', Object.assign(new Badge(1, 'Ann'), { kind: 'staff' })],
      ['Badge', 'name as HOLDER, id as number', new Badge(1, 'Ann')],
      ['Heir', 'id, name', new Heir(1, 'Ann')],
      ['Frozen', 'kind, name, id', new Frozen(1, 'Ann')],
      ['Frozen', 'id, name as called', new Frozen(1, 'Ann')],
      ['Frozen', 'null as id, null as name', null],
      ['Named', 'name, id', new Named({ id: 1, name: 'Ann' })],
      ['Pair', 'id, kind as extra', Object.assign(new Pair(1), { extra: 'staff' })],
      ['Bean', 'kind, id, name', new Bean({ id: 1, name: 'Ann' })],
      ['Optional', 'id, kind', new Optional(1, undefined, 'staff')],
      ['Optional', 'id, kind, 7 as other', new Optional(1, undefined, 'staff')],
    ])('%s is made from %s', async (type, columns, expected) => {
      expect(await select(type, columns)).toStrictEqual(expected);
      expect(await select(type, columns, { callSettersOnNulls: false })).toStrictEqual(expected);
    });

    test('a parameter without a column is named, and a setting forbids going by order', async () => {
      await expectFailure(select('Frozen', 'id'), 'INVALID_RESULT', 'm.q', '"name"', 'Frozen');
      const settings = { argNameBasedConstructorAutoMapping: true, mapUnderscoreToCamelCase: true };
      await expectFailure(select('Badge', 'id, name', settings), 'INVALID_RESULT', '"number", "holder"');
      expect(await select('Badge', 'name as hol_der, id as number', settings)).toStrictEqual(new Badge(1, 'Ann'));
    });

    test('a class that no row becomes needs no columns', async () => {
      const factory = await db.factory(
        `<resultMap id="r" type="Frozen"><discriminator column="kind"><case value="staff" resultType="map"/></discriminator></resultMap>
        <select id="q" resultMap="r">select kind from author where id = #{id}</select>`,
        { types },
      );
      expect([await factory.selectMany('q', 1), await factory.selectMany('q', 9)]).toEqual([[{ kind: 'staff' }], []]);
    });

    test('a joined class takes the first columns of the row if its prefix has too few, as in MyBatis', async () => {
      const factory = await db.factory(
        `<resultMap id="r" type="T"><id column="id" property="id"/><association property="by" javaType="Frozen" columnPrefix="a_"/></resultMap>
        <select id="q" resultMap="r">select a.id as writer, a.name as a_name, p.id from post p join author a on a.id = p.author_id where p.id = 4</select>`,
        { types },
      );
      expect(await factory.selectOne('q')).toStrictEqual({ id: 4, by: new Frozen(2, 'Bo') });
    });

    test('a joined class takes the columns under its prefix', async () => {
      const factory = await db.factory(
        `<resultMap id="r" type="T"><id column="id" property="id"/><collection property="posts" ofType="Frozen" columnPrefix="p_"/></resultMap>
        <select id="q" resultMap="r">select a.id, p.id as p_id, p.title as p_title from author a
          left join post p on p.author_id = a.id and p.id &lt; 4 where a.id in (1, 3) order by a.id, p.id</select>`,
        { types },
      );
      expect(await factory.selectMany('q')).toStrictEqual([
        { id: 1, posts: [new Frozen(1, 'a1'), new Frozen(3, 'a2')] },
        { id: 3, posts: [] },
      ]);
    });
  });
});
