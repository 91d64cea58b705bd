import { eachDatabase, expectFailure, factoryOn, folderWith, managerOf, mapper } from '../support';

const render = (sql, parameter, options = undefined) => {
  const { sql: text, values } = managerOf(`<select id="q">${sql}</select>`, options).render('q', parameter);
  return [text.replace(/\s+/g, ' '), ...values];
};
const holds = (test, parameter, options = undefined) =>
  render(`<if test="${test}">yes</if>`, parameter, options)[0] === 'yes';

class Filter {
  getClause() {
    return 'where id = 1';
  }
  isOpen() {
    return true;
  }
  toSql() {
    return 'where id = 2';
  }
}

test('a getter is called without its brackets, and any other method is not taken for null', async () => {
  const filter = new Filter();
  expect(
    render(
      '${filter.getClause} <if test="filter.isOpen and isOpen">${getClause}</if>',
      Object.assign(new Filter(), { filter }),
    ),
  ).toEqual(['where id = 1 where id = 1']);
  expect(render('${user.getName} ${day.getTime}', { user: { name: 'Ann' }, day: new Date(5) })).toEqual(['Ann 5']);
  expect(render('${a.isOpen} <if test="b.isOpen == null">b</if>', { a: { open: true }, b: { open: 1 } })).toEqual([
    'true b',
  ]);
  await expectFailure(() => render('${filter.toSql}', { filter }), 'INVALID_PARAMETER', 'Write toSql()');
});

test.each([
  '${params.scope}',
  "${params['scope']}",
  '<bind name="a" value="params.scope"/><bind name="b" value="a + \'\'"/>${b}',
  '<foreach collection="{params.scope}" item="each">${each}</foreach>',
])("%s never pastes the caller's own property", async (sql) => {
  await expectFailure(() => render(sql, { scope: 'or 1 = 1' }), 'INVALID_PARAMETER', 'no "params"');
  expect(render(sql, { scope: 'or 1 = 1', params: { scope: 'and mine' } })).toEqual(['and mine']);
});

test.each(['#{y}', '#<y>'])('%s in pasted text is refused', async (placeholder) => {
  await expectFailure(() => render('${x}', { x: `a = ${placeholder}`, y: 1 }), 'INVALID_PARAMETER', 'not bound there');
});

test("${params.x} does not paste one of a method's arguments", async () => {
  const factory = await factoryOn(
    'sqlite::memory:',
    '<select id="q" returns="one" params="id, scope">select #{id} ${params.scope}</select>',
  );
  await expectFailure(factory.getMapper('m').q(1, '+ 1'), 'INVALID_PARAMETER', 'no "params"');
});

test('params still stands for the parameter where nothing of it is pasted', () => {
  expect(render('#{params.a} ${params.other} <if test="params.a == 1">yes</if>', { a: 1 })).toEqual(['? yes', 1]);
});

test.each(['mysql', 'postgresql', 'sqlite'])(
  'on %s, a placeholder in substituted text is refused outside its literals',
  async (databaseId) => {
    await expectFailure(
      () => render('${test}', { test: 'id = #{id}' }, { databaseId }),
      'INVALID_PARAMETER',
      '${test} holds a #{',
    );
    expect(render("${test} '${inner}'", { test: "a = '#{id}'", inner: '#{id}' }, { databaseId })).toEqual([
      "a = '#{id}' '#{id}'",
    ]);
  },
);

test.each([
  ['defined(a)', { a: null }, true],
  ['defined(a)', { a: 0 }, true],
  ['defined(a)', { a: undefined }, false],
  ['defined(a)', {}, false],
  ['defined(a)', null, false],
  ['defined(a)', new Map([['a', null]]), true],
  ['defined(clause)', new Filter(), true],
  ['defined(toString)', {}, false],
  ['defined(a.b)', { a: { b: null } }, true],
  ["defined(a['b'].c)", { a: { b: {} } }, false],
  ['defined(a.b)', { a: null }, false],
  ['defined(a.b.c)', {}, false],
])('%s of %j is %s, also under strict', (test, parameter, expected) => {
  expect([holds(test, parameter), holds(test, parameter, { settings: { strict: true } })]).toEqual([
    expected,
    expected,
  ]);
});

test('defined takes one path', () =>
  expectFailure(() => holds('defined(1 + 1)', {}), 'INVALID_EXPRESSION', 'one name or path'));

test.each([
  ['org.apache.commons.lang3.StringUtils@isNotBlank', ['a', '\u00a0'], [null, '', ' \t']],
  ['org.apache.commons.lang3.StringUtils@isEmpty', [null, ''], [' ']],
  ['org.apache.commons.lang3.ObjectUtils@isNotEmpty', [0, false, ' ', [1], { a: 1 }], [null, '', [], {}, new Map()]],
  ['org.apache.commons.collections4.CollectionUtils@isNotEmpty', [[null], new Set([1])], [null, []]],
  ['org.springframework.util.StringUtils@hasText', ['a'], [null, ' ']],
  ['org.springframework.util.CollectionUtils@isEmpty', [null, [], new Map()], [[1]]],
  ['org.springframework.util.ObjectUtils@isEmpty', [null, '', []], [0, new Date()]],
])('@%s is built in', (name, yes, no) => {
  expect([...yes, ...no].map((x) => holds(`@${name}(x)`, { x }))).toEqual([
    ...yes.map(() => true),
    ...no.map(() => false),
  ]);
});

test('a function of your own wins over a built-in one', () => {
  const functions = { StringUtils: { isEmpty: () => true } };
  expect(holds('@org.apache.commons.lang3.StringUtils@isEmpty(x)', { x: 'a' }, { functions })).toBe(true);
});

test.each([{ FIRSTNAME: 'Ann' }, { first_name: 'Ann' }])(
  '#{firstName} on %j warns once, and is an error under strict',
  async (user) => {
    const xml = '<select id="q" resultType="array">select #{firstName}, #{user.firstName}, #{other}</select>';
    const factory = await factoryOn('sqlite::memory:', xml);
    for (let turn = 0; turn < 2; turn++)
      expect(await factory.selectOne('q', { ...user, user })).toEqual([null, null, null]);
    expect(factory.warnings).toEqual(Array(2).fill(expect.stringContaining(`It has "${Object.keys(user)[0]}"`)));
    const strict = await factoryOn('sqlite::memory:', xml, { settings: { strict: true, strictParameters: false } });
    await expectFailure(strict.selectOne('q', user), 'INVALID_PARAMETER', 'binds NULL');
  },
);

test.each([
  ['LOW', 'a string'],
  [3, 'a number'],
])('a property of %j warns once, and is an error under strict', async (level, kind) => {
  const xml = '<select id="q" resultType="array">select #{row.level.code}, #{row.name.length}</select>';
  const factory = await factoryOn('sqlite::memory:', xml);
  // Enough calls for the template to generate its code.
  for (let turn = 0; turn < 1100; turn++) await factory.selectOne('q', { row: { level: { code: 1 }, name: 'a' } });
  expect(await factory.selectOne('q', { row: { level, name: 'Ann' } })).toEqual([null, 3]);
  expect(factory.warnings).toEqual([expect.stringContaining(`since ${kind} has no "code"`)]);
  const strict = await factoryOn('sqlite::memory:', xml, { settings: { strict: true, strictParameters: false } });
  await expectFailure(strict.selectOne('q', { row: { level } }), 'INVALID_PARAMETER', 'binds NULL');
});

test('with lenientExpressions, a faulty expression warns at load and fails only when it is reached', async () => {
  const xml = `<select id="q" resultType="int">select 1 <if test="a"><if test="b = = 1">+ 1</if></if>
    <if test="c">\${@com.acme.Gone@text()}</if></select>`;
  await expectFailure(factoryOn('sqlite::memory:', xml), 'INVALID_EXPRESSION');
  const factory = await factoryOn('sqlite::memory:', [], {
    mappers: folderWith({ 'test.xml': mapper(xml) }),
    settings: { lenientExpressions: true },
  });
  expect(factory.warnings).toEqual([
    expect.stringMatching(/test.xml:1:\d+/),
    expect.stringContaining('not registered'),
  ]);
  expect(await factory.selectOne('q', {})).toBe(1);
  await expectFailure(factory.selectOne('q', { a: true }), 'INVALID_EXPRESSION', 'b = = 1');
  await expectFailure(factory.selectOne('q', { c: true }), 'INVALID_EXPRESSION', 'not registered');
});

eachDatabase('parameters', (db) => {
  const XML = `
    <resultMap id="boat" type="Boat"><id property="id" column="id"/><result property="name" column="name"/>
      <association property="port" column="port_id" select="port" fetchType="lazy"/></resultMap>
    <select id="boat" resultMap="boat">select * from boat</select>
    <select id="port" resultType="Port">select #{id} + 0 as id</select>
    <update id="save">update boat set port_id = #{port.id}</update>
    <update id="test">update boat set port_id = <choose><when test="port != null and port.id == 7">7</when><otherwise>0</otherwise></choose></update>
    <update id="patch">update boat <set><if test="defined(name)">name = #{name},</if><if test="defined(port)">port_id = #{port}</if></set></update>`;
  beforeEach(() =>
    db.tables({ boat: 'id int, name varchar(9), port_id int' }, "insert into boat values (1, 'Gull', 7)"),
  );

  test.each(['save', 'test'])(
    'a lazy property in "%s" is refused until it is loaded, and then read through',
    async (id) => {
      const factory = await db.factory(XML);
      const boat = await factory.selectOne('boat');
      await expectFailure(factory.update(id, boat), 'INVALID_PARAMETER', '"port" is a lazy property');
      await expectFailure(factory.update(id, { port: Promise.resolve({ id: 7 }) }), 'INVALID_PARAMETER', 'await');
      await expectFailure(factory.update(id, Promise.resolve(boat)), 'INVALID_PARAMETER', 'await');
      await boat.port;
      await factory.update(id, boat);
      expect(await db.column('select port_id from boat')).toEqual([7]);
    },
  );

  test('a lazy property inside JSON is refused until it is loaded', async () => {
    const factory = await db.factory(
      `${XML}<update id="json">update boat set name = #{doc, typeHandler=json}</update>`,
    );
    const { port } = await factory.selectOne('boat');
    await expectFailure(factory.update('json', { doc: { p: port } }), 'INVALID_PARAMETER', '"p" is a promise');
    await db.run('drop table boat', 'create table boat (name varchar(30))', "insert into boat values ('')");
    await port;
    await factory.update('json', { doc: { p: port } });
    expect(await db.column('select name from boat')).toEqual([expect.stringMatching(/^{"p":{"id":"?7"?}}$/)]);
  });

  test('a PATCH can clear one column and leave another', async () => {
    await (await db.factory(XML)).update('patch', { name: null, port: undefined });
    expect(await db.rows('select name, port_id from boat')).toEqual([{ name: null, port_id: 7 }]);
  });

  test.each([new Date(0), [], new Map()])('%p is not taken for the options of a call', async (options) => {
    await expectFailure((await db.factory(XML)).update('patch', 1, options), 'INVALID_CALL', 'one parameter');
  });
});
