import { expectFailure } from '../support';
import { holds, soup } from '../support/fuzz';
import { evaluate, render, User } from '../support/rendering';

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
});

describe('any input gives a result or a TybatisError', () => {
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
});
