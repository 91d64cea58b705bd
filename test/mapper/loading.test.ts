import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { encode } from 'iconv-lite';
import { MapperManager } from '../../src';
import { expectFailure, factoryOn, folderWith, managerOf, mapper } from '../support';
import { load, select } from '../support/mapper-files';

describe('loading mappers', () => {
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

  test('a statement for another database says so', () =>
    expectFailure(
      () => managerOf('<select id="q" databaseId="oracle">1</select>', { databaseId: 'mysql' }).render('m.q'),
      'UNKNOWN_STATEMENT',
      'oracle',
    ));

  test('a manager may go on loading after the factory has started', async () => {
    const manager = managerOf('<select id="q" databaseId="sqlite" resultType="int">select 1</select>');
    const factory = await factoryOn('sqlite::memory:', [], { mappers: manager });
    manager.loadXml(mapper('<select id="later" resultType="int">select 2</select>'));
    expect([await factory.selectOne('q'), await factory.selectOne('later')]).toEqual([1, 2]);
  });
});
