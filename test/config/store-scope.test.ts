import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { eachDatabase, eventually, factoryOn, folderWith } from '../support';
import { proxyTo } from '../support/loopback';

const XML =
  '<cache/><select id="get" resultType="int">select n from t</select><update id="set">update t set n = #{n}</update>';

function storeWith(versions) {
  const entries = new Map();
  return {
    get: async (key) => entries.get(key),
    set: async (key, value) => void entries.set(key, value),
    versions: async (tags) => tags.map((tag) => String(versions.get(tag) ?? 0)),
    invalidate: async (tags) => tags.forEach((tag) => versions.set(tag, (versions.get(tag) ?? 0) + 1)),
  };
}

eachDatabase('a shared cache and connections that are set up differently', (db) => {
  const viewFor = (n) => `create temporary ${db.name === 'mysql' ? 'table' : 'view'} mine as select ${n} as n`;

  async function readThroughCache(options) {
    const factory = await db.factory('<cache/><select id="get" resultType="int">select n from mine</select>', options);
    await eventually(async () => {
      await factory.selectOne('get');
      expect(factory.statements.at(-1).cached).toBeTruthy();
    });
    return factory.selectOne('get');
  }

  test('each setupSql has entries of its own', async () => {
    const cacheStore = storeWith(new Map());
    expect(await readThroughCache({ cacheStore, pool: { setupSql: viewFor(1) } })).toBe(1);
    expect(await readThroughCache({ cacheStore, pool: { setupSql: viewFor(2) } })).toBe(2);
  });

  if (db.name !== 'postgresql') return;
  test("so has each value of PostgreSQL's options", async () => {
    const shared = { cacheStore: storeWith(new Map()), pool: { setupSql: viewFor("current_setting('app.n')::int") } };
    expect(await readThroughCache({ ...shared, driverOptions: { options: '-c app.n=1' } })).toBe(1);
    expect(await readThroughCache({ ...shared, driverOptions: { options: '-c app.n=2' } })).toBe(2);
  });
});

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
    const versions = new Map();
    const cacheStore = storeWith(versions);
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
