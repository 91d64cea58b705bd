import fc from 'fast-check';
import { MapperManager, TybatisError } from '../src';
import { Zone } from '../src/values/zone';
import { expectFailure, managerOf } from './support';

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
const render = (sql, parameter = {}, options = {}) => {
  const rendered = managerOf(`<select id="q">${sql}</select>`, options).render('q', parameter);
  return [rendered.sql.replace(/ +/g, ' '), ...rendered.values];
};
const evaluate = (expression, parameter = {}, options = {}) =>
  render(`<bind name="result" value="${escape(expression)}"/>#{result}`, parameter, options)[1];

class User {
  name = 'Ann';
  get initial() {
    return this.name[0];
  }
  isActive() {
    return true;
  }
  hasRole(role) {
    return role === 'admin';
  }
}

describe('expressions', () => {
  const data = {
    user: new User(),
    n: 7,
    big: 9007199254740993n,
    s: ' a,b ',
    xs: [{ v: 1 }, { v: 5 }],
    map: new Map([[1, 'one']]),
    day: new Date(5),
  };

  test.each([
    ['user.initial + user.active + user.hasRole("admin") + user.getName()', 'AtruetrueAnn'],
    ['big + 1', 9007199254740994n],
    ['9007199254740991 + 2', 9007199254740993n],
    ['big == "9007199254740993"', true],
    ['-7 / 2', -3],
    ['n * 1.0 / 2', 3.5],
    ['(n & 3) | (1 << 4)', 19],
    ['n band 4 xor 1', 5],
    ['0x10 + 010', 24],
    ['n not in {1, 2}', true],
    ['missing || "fallback"', 'fallback'],
    ['missing.size()', null],
    ['xs.{v}', [1, 5]],
    ['xs.{? #this.v > 1}.size()', 1],
    ['map[1] + map.get(1)', 'oneone'],
    ['day.time + day.getTime()', 10],
    ['s.trim().split(",")[1]', 'b'],
    ['"a.b".replaceAll("\\\\.", "\\\\$$0")', 'a$.b'],
    ['"a1b".split("(\\\\d)")', ['a', 'b']],
    ['"5".equals(5)', false],
    ['s instanceof java.lang.String and user instanceof com.acme.User and !(n instanceof List)', true],
    ['user.constructor', null],
    ['user.__proto__', null],
    ['user.hasRole', null],
    ['xs.push', null],
  ])('%s', (expression, expected) => expect(evaluate(expression, data)).toEqual(expected));

  test.each([
    ['xs.pop()', 'no method pop'],
    ['user.hasOwnProperty("name")', 'no method'],
    ['user.constructor()', 'no method'],
    ['s.lenght()', 'Did you mean "length"'],
    ['n / 0', 'divides by zero'],
    ['s > 1', 'not a number'],
    ["'%' + missing", 'guard it'],
    ['xs[2]', 'outside a list of 2'],
  ])('%s is refused', (expression, message) =>
    expectFailure(() => evaluate(expression, data), 'INVALID_PARAMETER', message),
  );

  test('a polluted prototype gives no parameter', () => {
    Object.prototype.admin = true;
    try {
      expect(render('#{admin} #{user.admin}', data)).toEqual(['? ?', null, null]);
    } finally {
      delete Object.prototype.admin;
    }
  });

  test.each([
    [{ 'org.x.Util': { twice: (n) => n * 2 } }],
    [
      {
        Util: class {
          static twice(n) {
            return n * 2;
          }
        },
      },
    ],
    [{ 'org.x.Util@twice': (n) => n * 2 }],
  ])('a registered function is called (%#)', (functions) =>
    expect(evaluate('@org.x.Util@twice(n)', data, { functions })).toBe(14),
  );

  test('strictParameters refuses what an object lacks, and not what is null', async () => {
    const options = { settings: { strictParameters: true } };
    expect(render('#{a} #{b.c}', { a: undefined, b: null }, options)).toEqual(['? ?', null, null]);
    await expectFailure(() => render('#{nmae}', { name: 1 }, options), 'INVALID_PARAMETER', 'Did you mean "name"');
    await expectFailure(
      () => render('<if test="a.b != null"/>', { a: {} }, options),
      'INVALID_PARAMETER',
      'no property "b"',
    );
  });
});

describe('SQL text', () => {
  test.each([
    ['mysql', "'it\\'s' #{a} # #{b}\n 5--#{a}", ["'it\\'s' ? # #{b}\n 5--?", 1, 1]],
    [
      'postgresql',
      "'\\' #{a} $$ it's $$ /* /* */ #{b} */ E'\\'' j #> #{a} ? 'k'",
      ["'\\' ? $$ it's $$ /* /* */ #{b} */ E'\\'' j #> ? ? 'k'", 1, 1],
    ],
    ['sqlite', "like #{a} escape '\\' and #{a}", ["like ? escape '\\' and ?", 1, 1]],
  ])('follows the quoting of %s', (databaseId, sql, expected) =>
    expect(render(sql, { a: 1 }, { databaseId })).toEqual(expected),
  );

  test.each([
    ['<if test="true">a -- note</if> and b = #{b}', ['a -- note\n and b = ?', 2]],
    ['<where>/* why */ and a = 1</where>', ['WHERE /* why */ a = 1']],
    ['x <where>-- nothing\n</where> y', ['x -- nothing\n y']],
    ['<set>a = 1, -- note\n</set> where', ['SET a = 1 -- note\n where']],
    ["'a<if test='true'>b</if>c'", ["'abc'"]],
    ['a<!-- -->b c<![CDATA[d]]> #<![CDATA[{b}]]>', ['a b c d ?', 2]],
    ["'$<choose><when test='true'>x</when></choose>' #<set>", ["'$x' ?", null]],
    ['#{late} <bind name="late" value="b + 1"/>', ['?', 3]],
    [
      '<foreach collection="{1, 2}" item="i" open="#{b} in (" separator=", #{b}," close=")">#{i}</foreach>',
      ['? in ( ? , ?, ? )', 2, 1, 2, 2],
    ],
    ['#{m[a-b]} #{m.a-b}', ['? ?', 3, 3]],
    ['${b / 2.0} ${b / 2}', ['1.0 1']],
    ['a in (#{b})', ['a in (?)', 2]],
  ])('%s', (sql, expected) => expect(render(sql, { b: 2, m: { 'a-b': 3 } })).toEqual(expected));

  test('as=identifier quotes for the database', () => {
    const quoted = (databaseId, name) => render('${name, as=identifier}', { name }, { databaseId })[0];
    expect([quoted('mysql', 'a`b'), quoted('postgresql', 't.a"b'), quoted('sqlite', 'x; --')]).toEqual([
      '`a``b`',
      '"t"."a""b"',
      '"x; --"',
    ]);
    expect(render('${t, as=identifier}', {}, { databaseId: 'sqlite', variables: { t: 'order' } })).toEqual(['"order"']);
  });

  test('allow refuses other values, and does not repeat them', async () => {
    expect(render('$<sort, allow=price|name> ${sort, allow=price|name, as=identifier}', { sort: 'name' })).toEqual([
      'name `name`',
    ]);
    const error = await expectFailure(
      () => render('${sort, allow=price|name}', { sort: 'secret' }),
      'INVALID_PARAMETER',
      'price, name',
    );
    expect(error.message).not.toContain('secret');
  });

  test('substituted text cannot forge a placeholder, and an object has no text', async () => {
    await expectFailure(() => render('${a} #{b}', { a: '\x000\x00' }), 'INVALID_PARAMETER', 'control character');
    await expectFailure(() => render('${a}', { a: {} }), 'INVALID_PARAMETER', 'has no text');
  });

  test('a lone array has three names', () =>
    expectFailure(() => render('#{ids}', [1]), 'INVALID_PARAMETER', 'list, collection, array'));

  test('a statement for another database says so', () =>
    expectFailure(
      () => managerOf('<select id="q" databaseId="oracle">1</select>', { databaseId: 'mysql' }).render('m.q'),
      'UNKNOWN_STATEMENT',
      'oracle',
    ));
});

describe('any input gives a result or a TybatisError', () => {
  const soup = (...pieces) =>
    fc
      .array(
        fc.oneof(
          { weight: 9, arbitrary: fc.constantFrom(...pieces) },
          { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 2 }) },
        ),
        { maxLength: 12 },
      )
      .map((parts) => parts.join(''));
  const parameters = fc.record({
    a: fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      maxDepth: 1,
    }),
    b: fc.jsonValue({ maxDepth: 1 }),
  });

  function holds(texts, work) {
    const outcomes = new Set();
    const property = fc.property(texts, parameters, (text, parameter) => {
      try {
        work(text, parameter);
        outcomes.add('result');
      } catch (error) {
        if (!(error instanceof TybatisError)) throw error;
        outcomes.add('error');
      }
    });
    fc.assert(property, { seed: 20_261, numRuns: 3000 });
    expect([...outcomes].sort()).toEqual(['error', 'result']);
  }

  test('XML', () => {
    const texts = soup(
      '<',
      '>',
      '</',
      '/>',
      '<if test="a">',
      '</if>',
      '<!--',
      '-->',
      '<![CDATA[',
      ']]>',
      '&',
      '&#0;',
      '&#x110000;',
      '&lt;',
      '"',
      '<?a ',
      '?>',
      '<!DOCTYPE ',
      '<__proto__/>',
      '<if toString="1" __proto__="2"/>',
      '#<a>',
      ' ',
      'x',
    );
    holds(texts, (text, parameter) => render(text, parameter));
    holds(texts, (text) => new MapperManager().loadXml(`${text}<mapper/>${text}`));
  });

  test('expressions', () => {
    const texts = soup(
      'a',
      'b',
      '1',
      '2.5',
      "'s'",
      '"',
      ' and ',
      ' not ',
      ' in ',
      '==',
      '<',
      '+',
      '/',
      '%',
      '<<',
      '-',
      '(',
      ')',
      '[',
      ']',
      '{',
      '}',
      ',',
      '.',
      '?',
      ':',
      '@',
      '#this',
      '.size()',
      '.split(b)',
      '.{',
      'null',
      '0x',
      '09',
      '1e',
      ' ',
    );
    holds(texts, (text, parameter) => evaluate(text, parameter));
  });

  test('templates', () => {
    const texts = soup(
      '#{a}',
      '${b}',
      '#{',
      '${',
      '}',
      '#{a[',
      ']',
      ',',
      '=',
      "'",
      '--',
      '\n',
      '/*',
      '*/',
      '\\',
      ' in (',
      ')',
      'and ',
      '<where>${a}</where>',
      '<foreach collection="a" item="b">#{b}</foreach>',
      '#{a[${b}]}',
      'a',
    );
    holds(texts, (text, parameter) => render(text, parameter));
  });

  test('a much-used statement, whose steps are generated, renders as a new one does', () => {
    const xml = `<select id="q">#{size} #{constructor} #{a.name} #{a.initial} #{a.active} #{a.hasRole} #{b.length} #{x-y;} #{late}
      <choose><when test="a != null and a != ''">#{a}</when><when test="b.a != null"><bind name="late" value="b.a / 2.0"/>\${late / 2}</when><otherwise>-</otherwise></choose>
      <foreach collection="xs" item="a" index="i" nullable="true" open="#{a}" separator="#{i}"><if test="a.name != null">#{a.name}</if><foreach collection="xs" item="b">#{b}</foreach>#{b}</foreach></select>`;
    const hot = managerOf(xml);
    hot.render('q', { xs: Array(50).fill(1) });
    const throwing = {
      get name() {
        throw new Error('thrown');
      },
    };
    const value = fc.constantFrom(
      undefined,
      null,
      0,
      4,
      '',
      'text',
      () => 1,
      new User(),
      { name: 'n' },
      { a: 8 },
      new Map([['name', 'm']]),
      [1],
      throwing,
    );
    const fields = fc.record(
      {
        a: value,
        b: value,
        size: value,
        late: value,
        xs: fc.oneof(fc.array(value, { maxLength: 2 }), fc.constant({ k: 1 })),
      },
      { requiredKeys: [] },
    );
    const outcome = (manager, parameter) => {
      try {
        return manager.render('q', parameter);
      } catch (error) {
        return error.message;
      }
    };
    const parameter = fc.oneof(
      fields,
      fields.map((own) => new Map(Object.entries(own))),
      value,
    );
    fc.assert(
      fc.property(parameter, (given) => void expect(outcome(hot, given)).toEqual(outcome(managerOf(xml), given))),
      { seed: 11, numRuns: 500 },
    );
  });

  test('wall-clock arithmetic agrees with Date', () => {
    const dates = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    fc.assert(
      fc.property(dates, (date) => new Zone('UTC').read(new Zone('UTC').write(date)).getTime() === date.getTime()),
      { seed: 3, numRuns: 2000 },
    );
  });

  test('a value never changes the SQL, and a kept shape is the one that a new manager writes', () => {
    const xml = `<select id="q">select <foreach collection="xs" item="x" separator=","><if test="x != ''">#{x}</if></foreach><where><if test="s != null">and s = #{s}</if><if test="ns != null">or n in (#{ns})</if></where></select>`;
    const warm = managerOf(xml);
    const parameter = fc.record({
      xs: fc.array(fc.string(), { maxLength: 3 }),
      s: fc.option(fc.string()),
      ns: fc.option(fc.array(fc.nat(), { maxLength: 2 })),
    });
    fc.assert(
      fc.property(parameter, (given) => {
        const rendered = warm.render('q', given);
        expect(rendered).toEqual(managerOf(xml).render('q', given));
        expect(rendered.values).toEqual([
          ...given.xs.filter(Boolean),
          ...(given.s === null ? [] : [given.s]),
          ...(given.ns ?? []),
        ]);
        expect(rendered.sql.split('?')).toHaveLength(rendered.values.length + 1);
      }),
      { seed: 7, numRuns: 300 },
    );
  });
});
