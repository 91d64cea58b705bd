import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { eachDatabase, eventually, factoryOn, folderWith } from '../support';
import { proxyTo } from '../support/loopback';

const XML =
  '<cache/><select id="get" resultType="int">select n from t</select><update id="set">update t set n = #{n}</update>';

eachDatabase('a shared cache behind an alias', (db) => {
  async function aliasOf(name) {
    const alias = 'p'.repeat(name.length);
    if (db.name === 'sqlite') {
      const link = join(folderWith(), alias);
      symlinkSync(db.url.slice('sqlite:'.length), link);
      return `sqlite:${link}`;
    }
    const up = (bytes) => Buffer.from(bytes.toString('latin1').replace(`${alias}\0`, `${name}\0`), 'latin1');
    return `${(await proxyTo(db.url, { up })).replace(name, alias)}${db.name === 'mysql' ? '?ssl=false' : ''}`;
  }

  test('is cleared under both names, as earlier releases spell their tags', async () => {
    await db.tables({ t: 'n int' }, 'insert into t values (1)');
    const [entries, versions] = [new Map(), new Map()];
    const cacheStore = {
      get: async (key) => entries.get(key),
      set: async (key, value) => void entries.set(key, value),
      versions: async (tags) => tags.map((tag) => String(versions.get(tag) ?? 0)),
      invalidate: async (tags) => tags.forEach((tag) => versions.set(tag, (versions.get(tag) ?? 0) + 1)),
    };
    const name = basename(db.url);
    const tagOfAlias = `v1:tag:${'p'.repeat(name.length)}:table:t`;
    const direct = await db.factory(XML, { cacheStore });
    const aliased = await factoryOn(await aliasOf(name), XML, { cacheStore });
    async function cached(factory, n) {
      expect(await factory.selectOne('get')).toBe(n);
      await eventually(async () => {
        await factory.selectOne('get');
        expect(factory.statements.at(-1).cached).toBeTruthy();
      });
    }

    await cached(aliased, 1);
    await direct.update('set', 2);
    await cached(aliased, 2);
    await cached(direct, 2);
    await aliased.update('set', 3);
    await cached(direct, 3);
    expect([...versions.keys()]).toEqual(expect.arrayContaining([tagOfAlias, `v1:tag:${name}:table:t`]));

    await cached(aliased, 3);
    await db.run('update t set n = 4');
    await cacheStore.invalidate([tagOfAlias]);
    await cached(aliased, 4);
  });
});
