import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { encode } from 'iconv-lite';
import { MapperManager } from '../src';
import { expectFailure, failure, folderWith, managerOf, mapper } from './support';

const select = (sql, id = 'q') => `<select id="${id}">${sql}</select>`;
const load = async (files, path = '') => {
  const manager = new MapperManager();
  await manager.load(join(folderWith(files), path));
  return manager;
};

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

  test('a file that fails leaves nothing behind', async () => {
    const manager = managerOf(select('1', 'first'));
    await expectFailure(
      () => manager.loadXml(mapper(select('2', 'second') + select('3', 'first'))),
      'DUPLICATE_ID',
      'test.xml:1:23',
    );
    manager.loadXml(mapper(select('4', 'second')));
    expect([manager.render('first').sql, manager.render('second').sql]).toEqual(['1', '4']);
  });
});

describe('files as people save them', () => {
  const xml = (text, encoding) =>
    `<?xml version="1.0"${encoding ? ` encoding="${encoding}"` : ''}?>\n${mapper(select(`select '${text}'`))}`;

  test.each([
    ['UTF-8', '张三 é', (text) => Buffer.from(xml(text))],
    ['UTF-8 with a BOM', '张三', (text) => Buffer.from(`\ufeff${xml(text, 'UTF-8')}`)],
    ['UTF-16LE', '张三', (text) => encode(xml(text, 'UTF-16'), 'utf16le', { addBOM: true })],
    ['UTF-16BE that still says UTF-8', '张三', (text) => encode(xml(text, 'UTF-8'), 'utf16be', { addBOM: true })],
    ['UTF-16 with no BOM', '张三', (text) => encode(xml(text), 'utf16le')],
    ['GBK', '张三', (text) => encode(xml(text, 'GBK'), 'gbk')],
    ['GB2312', '张三', (text) => encode(xml(text, 'GB2312'), 'gbk')],
    ['Shift_JIS', '表示ソ', (text) => encode(xml(text, 'Shift_JIS'), 'shift_jis')],
    ['EUC-KR', '한국어', (text) => encode(xml(text, 'EUC-KR'), 'euc-kr')],
    ['EUC-KR as Windows extends it', '똠방각하', (text) => encode(xml(text, 'EUC-KR'), 'cp949')],
    ['Latin-1', 'größe', (text) => encode(xml(text, 'ISO-8859-1'), 'latin1')],
    ['Latin-1 as Windows saves it', '5 €', (text) => encode(xml(text, 'ISO-8859-1'), 'win1252')],
    ['CRLF and blank lines first', 'a\nb', (text) => `\n\n${xml(text)}`.replaceAll('\n', '\r\n')],
    [
      'a DOCTYPE',
      'x',
      (text) =>
        xml(text).replace(
          '\n',
          '<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">',
        ),
    ],
    [
      'an XSD header',
      'x',
      (text) =>
        xml(text).replace(
          '<mapper',
          '<mapper xmlns="http://mybatis.org/schema/mybatis-mapper" xmlns:xsi="x" xsi:schemaLocation="a b"',
        ),
    ],
  ])('%s', async (_, text, save) => {
    expect((await load({ 'a.xml': save(text) })).render('m.q').sql).toBe(`select '${text}'`);
  });

  test.each([
    ['GBK that is not declared', encode(xml('张三'), 'gbk'), 'a.xml:2:46: These bytes are not valid UTF-8'],
    ['broken GBK', Buffer.from(xml('\xd5\xc5\x81', 'GBK'), 'latin1'), 'not valid GBK'],
    ['UTF-8 that says Latin-1', Buffer.from(xml('größe', 'ISO-8859-1')), 'saved as UTF-8'],
    ['UTF-8 that says GBK', Buffer.from(xml('张三', 'GBK')), 'saved as UTF-8'],
    ['an unknown encoding', xml('x', 'EBCDIC'), 'not supported'],
  ])('%s is refused', (_, bytes, message) => expectFailure(load({ 'a.xml': bytes }), 'INVALID_ENCODING', message));

  test('a folder is read recursively, past other XML', async () => {
    const manager = await load({
      'with space/deep (old)/A.XML': mapper(select('1'), 'a'),
      'b.xml': mapper(select('<include refid="c.two"/>'), 'b'),
      'c.xml': mapper('<sql id="two">2</sql>', 'c'),
      'pom.xml': '<project><a></project>',
      'logback.xml': encode('<!-- <mapper> 张三 --><configuration/>', 'gbk'),
      'notes.txt': '<mapper>',
    });
    expect([manager.render('a.q').sql, manager.render('b.q').sql]).toEqual(['1', '2']);
  });

  test('files, globs and URLs may overlap', async () => {
    const folder = folderWith({ 'x/a.xml': mapper(select('1'), 'a'), 'y/b.xml': mapper(select('2'), 'b') });
    const manager = new MapperManager();
    await manager.load([join(folder, 'x/a.xml'), join(folder, '*/a.xml'), pathToFileURL(join(folder, 'x'))]);
    expect(manager.render('q').sql).toBe('1');
  });

  test('what is not a mapper is said', async () => {
    await expectFailure(load({}, 'nowhere'), 'FILE_UNREADABLE', 'nowhere');
    await expectFailure(load({ 'pom.xml': '<project/>' }), 'FILE_UNREADABLE', 'No mapper');
    await expectFailure(load({ 'c.xml': '<configuration/>' }, 'c.xml'), 'INVALID_MAPPER', '"config" option');
    await expectFailure(load({ 'a.xml': '<maper/>' }), 'INVALID_MAPPER', '<maper>');
  });
});

describe('entities and limits', () => {
  const withEntities = (subset, sql) => {
    const manager = new MapperManager();
    manager.loadXml(`<!DOCTYPE mapper [${subset}]>${mapper(select(sql))}`);
    return manager.render('q').sql;
  };

  test('internal entities expand', () =>
    expect(withEntities('<!ENTITY a "id"><!ENTITY b "&a;, name">', 'select &b;')).toBe('select id, name'));

  test('an external entity is never read', () => {
    const secret = pathToFileURL(join(folderWith({ secret: 'x' }), 'secret'));
    return expectFailure(() => withEntities(`<!ENTITY a SYSTEM "${secret}">`, '&a;'), 'INVALID_XML', 'never read');
  });

  const levels = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join('');
  test.each([
    [
      'entities',
      () =>
        withEntities(
          `<!ENTITY e0 "x">${levels(12, (at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`)}`,
          '&e12;',
        ),
    ],
    ['file size', () => managerOf(select('x'.repeat(17 * 2 ** 20)))],
    ['nesting', () => managerOf(select('<if test="a">'.repeat(5000) + '</if>'.repeat(5000)))],
    [
      'includes that double',
      () =>
        managerOf(
          `<sql id="s0">x</sql>${levels(40, (at) => `<sql id="s${at + 1}">${`<include refid="s${at}"/>`.repeat(2)}</sql>`)}${select('<include refid="s40"/>')}`,
        ).render('q'),
    ],
    [
      'includes in a chain',
      () =>
        managerOf(
          `<sql id="s0">x</sql>${levels(3000, (at) => `<sql id="s${at + 1}"><include refid="s${at}"/></sql>`)}${select('<include refid="s3000"/>')}`,
        ).render('q'),
    ],
    [
      'properties that double',
      () =>
        managerOf(
          `<sql id="s0">\${p}</sql>${levels(60, (at) => `<sql id="s${at + 1}"><include refid="s${at}"><property name="p" value="\${p}\${p}"/></include></sql>`)}${select('<include refid="s60"/>')}`,
        ).render('q'),
    ],
    ['expression depth', () => managerOf(select(`<if test="${'('.repeat(2000)}a${')'.repeat(2000)}"/>`))],
    ['expression chains', () => managerOf(select(`<if test="a${'.b'.repeat(4000)}"/>`))],
  ])('%s', (_, work) => expectFailure(work, 'LIMIT_EXCEEDED', 'limit'));
});
