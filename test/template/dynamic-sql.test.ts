import { holds, soup } from '../support/fuzz';
import { render } from '../support/rendering';

describe('dynamic SQL', () => {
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
});

describe('any input gives a result or a TybatisError', () => {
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
});
