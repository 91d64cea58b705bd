import { encode } from 'iconv-lite';
import { expectFailure, mapper } from '../support';
import { load, select } from '../support/mapper-files';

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
});
