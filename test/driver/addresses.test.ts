import { join } from 'node:path';
import { createSessionFactory } from '../../src';
import { eachDatabase, expectFailure, factoryOn, folderWith, SERVER_DATABASES } from '../support';
import { proxyTo, RAW } from '../support/loopback';
import { freePort } from '../support/servers';

eachDatabase(
  'addresses',
  (db) => {
    test('no message holds the password', async () => {
      const url = Object.assign(new URL(db.url), { password: 'hunter2', port: await freePort() }).href;
      for (const given of [url, url.replace('hunter2', 'hunter2#x'), url.replace(/^\w+/, 'oracle')]) {
        expect((await createSessionFactory({ url: given }).catch((error) => error)).message).toMatch(
          /^(?!.*hunter2).*(Cannot connect|Percent-encode|not supported)/s,
        );
      }
    });

    test('an unknown parameter warns once, and is an error under strict', async () => {
      const url = `${db.url}?colour=red`;
      expect((await factoryOn(url, RAW, { replicas: [url] })).warnings).toEqual([expect.stringContaining('"colour"')]);
      await expectFailure(factoryOn(url, RAW, { settings: { strict: true } }), 'INVALID_OPTION', '"colour"');
    });

    test('the first host that answers is used, and a failure names each', async () => {
      const [dead, { host }] = [`127.0.0.1:${await freePort()}`, new URL(db.url)];
      const factory = await factoryOn(db.url.replace(host, `${dead},${host}`), RAW);
      expect(await factory.selectOne('ask', "select 'up'")).toBe('up');
      const standby = `${db.url.replace(host, `${dead},${host}`)}?target_session_attrs=`;
      await expectFailure(factoryOn(`${standby}standby`, RAW), 'CONNECTION_FAILED', 'ECONNREFUSED', 'is not standby');
      await factoryOn(`${standby}prefer-standby`, RAW);
    });

    if (db.name !== 'postgresql') return;

    test('schema is where tables go', async () => {
      await db.run('create schema "My App"');
      const factory = await factoryOn(`${db.url}?schema=My App&options=-c lock_timeout=7`, RAW);
      await factory.update('run', 'create table placed (n int)');
      expect(await db.column("select schemaname from pg_tables where tablename = 'placed'")).toEqual(['My App']);
      expect(await factory.selectOne('ask', 'show lock_timeout')).toBe('7ms');
    });

    test('a schema that a pooler drops is refused', async () => {
      const up = (bytes) =>
        Buffer.from(bytes.toString('latin1').replace('-c search_path=', '-c dropped.one='), 'latin1');
      const url = await proxyTo(db.url, { up });
      await expectFailure(factoryOn(`${url}?schema=information_schema`, RAW), 'UNSUPPORTED', 'alter role');
      await factoryOn(`${url}?schema=public`, RAW);
    });
  },
  SERVER_DATABASES,
);

test("SQLite's mode", async () => {
  const url = `sqlite:${join(folderWith(), 'a.db')}`;
  await expectFailure(factoryOn(`${url}?mode=rw`, RAW), 'CONNECTION_FAILED');
  await (await factoryOn(`${url}?mode=rwc`, RAW)).update('run', 'create table t (n int)');
  const reader = await factoryOn(`${url}?mode=ro`, RAW);
  await expectFailure(reader.update('run', 'insert into t values (1)'), 'DATABASE_ERROR', 'readonly');
});

test('a file that is named by a whole SQLite URL stays in use', async () => {
  const path = join(folderWith({ 'a.db?mode=rwc': '' }), 'a.db?mode=rwc');
  const factory = await factoryOn(`sqlite:${path}`, RAW);
  expect(await factory.selectOne('ask', 'select file from pragma_database_list')).toMatch(/mode=rwc$/);
  expect(factory.warnings).toEqual([expect.stringContaining('Rename it')]);
});
