import { MapperManager } from '../../src';
import { expectFailure, failure, managerOf } from '../support';
import { holds, soup } from '../support/fuzz';
import { render } from '../support/rendering';

describe('a fault names its line and column and shows the line', () => {
  test.each([
    ['a raw <', '<select id="q">a < 5</select>', 18, '&lt; or wrap the SQL in <![CDATA['],
    ['a raw < before a name', '<select id="q">a <b and c</select>', 18, '&lt;'],
    ['a raw <>', '<select id="q">a <> 5</select>', 18, '&lt;'],
    ['a raw < in an attribute', '<select id="q"><if test="a < 5">x</if></select>', 28, '&lt;'],
    ['a raw && in an attribute', '<select id="q"><if test="a && b">x</if></select>', 28, '&amp;'],
    ['an unknown entity', '<select id="q">a&nbsp;b</select>', 17, '&nbsp;'],
    ['tags that do not match', '<select id="q"><if test="a">x</select>', 30, '<if> of line 2'],
    ['an attribute given twice', '<select id="q" id="r">x</select>', 16, 'twice'],
    ['a comment that is not closed', '<!-- gone', 1, '-->'],
    ['an unknown element', '<select id="q">x <wher/></select>', 18, 'Did you mean "where"'],
    ['an element in the wrong place', '<select id="q"><when test="a"/></select>', 16, 'not allowed in <select>'],
    ['an unknown attribute', '<select id="q" resulType="x">x</select>', 16, 'Did you mean "resultType"'],
    ['a wrong value', '<select id="q" useCache="no">x</select>', 26, 'true, false'],
    ['text that would be lost', '<select id="q"><choose>and 1</choose></select>', 24, 'would be lost'],
    ['a bad expression', '<select id="q"><if test="a != null an b">x</if></select>', 36, 'unexpected "an"'],
    [
      'an unknown fragment',
      '<sql id="columns"/><select id="q"><include refid="colums"/></select>',
      51,
      'Did you mean "columns"',
    ],
    [
      'an unknown result map',
      '<resultMap id="user" type="x"/><select id="q" resultMap="usr">x</select>',
      58,
      'Did you mean "user"',
    ],
    [
      'an unknown placeholder option',
      '<select id="q">#{a} #{b, jdbctype=CHAR}</select>',
      21,
      'Did you mean "jdbcType"',
    ],
    ['a calculation in a placeholder', '<select id="q">#{a + 1}</select>', 16, '<bind>'],
    ['another language', '<select id="q" lang="velocity">x</select>', 22, 'Rewrite'],
  ])('%s', async (_, line, column, advice) => {
    const error = await failure(() => managerOf(`<mapper namespace="m">\r\n${line}\r\n</mapper>`).render('m.q', {}));
    expect(error).toMatchObject({ file: 'test.xml', line: 2, column });
    expect(error.message).toContain(`test.xml:2:${column}`);
    expect(error.message).toContain(`2 | ${line}`);
    expect(error.message).toContain(advice);
  });

  test.each([
    ['<mapper>\n<select id="q">x', '2:1: <select> is never closed'],
    ['<mapper/>\n<mapper/>', '2:1: <mapper> is a second root'],
    ['<mapper/>\nstray', '2:1: There is text outside'],
    ['', 'no XML element'],
  ])('%j', (xml, message) => expectFailure(() => new MapperManager().loadXml(xml), 'INVALID_XML', message));
});

describe('any input gives a result or a TybatisError', () => {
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
});
