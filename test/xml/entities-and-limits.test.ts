import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MapperManager } from '../../src';
import { expectFailure, folderWith, managerOf, mapper } from '../support';
import { select } from '../support/mapper-files';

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
