import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, factoryOn, folderWith, mapper } from '../support';

test('watch reloads changed files, and keeps the last good version', async () => {
  const version = (sql, namespace = 'm') =>
    mapper(`<cache/><select id="q" returns="one" resultType="int">${sql}</select>`, namespace);
  const folder = folderWith({ 'm.xml': version('select 1') });
  const factory = await factoryOn('sqlite::memory:', [], { mappers: folder, watch: true });
  const proxy = factory.getMapper('m');
  expect(await proxy.q()).toBe(1);
  writeFileSync(join(folder, 'm.xml'), version('select 2'));
  await eventually(async () => expect(await proxy.q()).toBe(2));
  for (const [broken, message] of [
    [version('<include refid="gone"/>'), 'm.xml:1:'],
    ['', 'no XML element'],
  ]) {
    writeFileSync(join(folder, 'm.xml'), broken);
    await eventually(() => expect(factory.warnings.at(-1)).toContain(message));
    expect(await proxy.q()).toBe(2);
  }
  writeFileSync(join(folder, 'm.xml'), version('select 3'));
  writeFileSync(join(folder, 'n.xml'), version('select 4', 'n'));
  await eventually(async () => expect([await proxy.q(), await factory.selectOne('n.q')]).toEqual([3, 4]));
});
