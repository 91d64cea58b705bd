import { Example } from '../../src';
import { eachDatabase, expectFailure } from '../support';

const conditions = (list, options) => `<foreach collection="group.${list}" item="c"><choose>
    <when test="c.noValue">and \${c.condition}</when>
    <when test="c.singleValue">and \${c.condition} #{c.value${options}}</when>
    <when test="c.betweenValue">and \${c.condition} #{c.value${options}} and #{c.secondValue${options}}</when>
    <when test="c.listValue">
      and \${c.condition} <foreach collection="c.value" item="v" open="(" separator="," close=")">#{v${options}}</foreach>
    </when>
  </choose></foreach>`;
const XML = `<select id="kinds" resultType="string">
    select <if test="distinct">distinct</if> kind from tree
    <where><foreach collection="oredCriteria" item="group" separator="or"><if test="group.valid">
      <trim prefix="(" prefixOverrides="and" suffix=")">
        ${conditions('criteria', '')} ${conditions('tagsCriteria', ',typeHandler=Tags')}
      </trim>
    </if></foreach></where>
    <if test="orderByClause != null">order by \${orderByClause}</if>
  </select>`;

const trees = () =>
  new Example({
    id: { column: 'id', javaType: 'Long' },
    kind: { column: 'kind', javaType: 'String' },
    plantedOn: { column: 'planted_on', javaType: 'Date', jdbcType: 'DATE' },
    size: { column: 'size', javaType: 'Size' },
    tags: { column: 'tags', list: 'tagsCriteria' },
  });

eachDatabase('Example', (db) => {
  beforeAll(() =>
    db.tables(
      { tree: 'id int, kind varchar(10), planted_on date, size int, tags varchar(10)' },
      "insert into tree values (1, 'ash', '2020-03-01', 0, 'a|b'), (2, 'elm', null, 1, null), (3, 'oak', '2021-03-01', 1, 'b'), (4, 'oak', null, 0, 'c')",
    ),
  );

  test.each([
    ['no condition', (e) => e, ['ash', 'elm', 'oak', 'oak']],
    ['two that both hold', (e) => e.where('id', '>', 1).where('kind', 'not like', 'e%'), ['oak', 'oak']],
    ['either of two groups', (e) => e.or().where('id', '=', 1).or().or().where('id', 'in', [2n, 9]), ['ash', 'elm']],
    ['a range and a null', (e) => e.where('id', 'between', 1, 3).where('plantedOn', 'is null'), ['elm']],
    ['the day of a Date', (e) => e.where('plantedOn', '=', new Date('2020-03-01T15:00:00Z')), ['ash']],
    ['an enum', (e) => e.where('size', '=', 'TALL'), ['elm', 'oak']],
    ['a type handler', (e) => e.where('tags', '=', ['a', 'b']).where('tags', 'is not null'), ['ash']],
    ['distinct, in order', (e) => e.selectDistinct().orderBy('kind', 'desc'), ['oak', 'elm', 'ash']],
    ['SQL as a value', (e) => e.where('kind', '=', "' or 1 = 1 --"), []],
  ])('%s', async (_, build, kinds) => {
    const factory = await db.factory(XML, {
      types: { Size: ['SHORT', 'TALL'] },
      typeHandlers: { Tags: { toDatabase: (tags) => tags.join('|') } },
      settings: { defaultEnumTypeHandler: 'EnumOrdinalTypeHandler' },
    });
    expect(await factory.selectMany('m.kinds', build(trees()).orderBy('kind'))).toEqual(kinds);
  });
});

test.each([
  [(e) => e.where('id = 1 or id', '=', 1), 'no property'],
  [(e) => e.where('constructor', '=', 1), 'no property'],
  [(e) => e.where('id', '= 1 or 1 =', 1), 'operator must be'],
  [(e) => e.orderBy('(select 1)'), 'no property'],
  [(e) => e.orderBy('id', 'desc; drop table tree'), 'direction'],
  [(e) => e.where('kind', '=', 0), 'takes a String'],
  [(e) => e.where('id', '=', '1 or 1'), 'takes a Long'],
  [(e) => e.where('id', '=', undefined), 'is null'],
  [(e) => e.where('id', 'in', []), 'a list with values'],
  [(e) => e.where('id', 'between', 1), 'takes 2 values'],
])('an Example refuses misuse %#', (build, part) => expectFailure(() => build(trees()), 'INVALID_PARAMETER', part));

test('the SQL text of an Example cannot be set', () => {
  expect(() => Object.assign(trees(), { orderByClause: 'x' })).toThrow(/orderByClause/);
});
