import { eachDatabase, eventually, expectFailure, factoryOn } from '../support';
import { proxyTo, RAW } from '../support/loopback';
import { direct, installed, startMariadb } from '../support/servers';

eachDatabase(
  'cancelling',
  (db) => {
    test('a write is stopped behind a pooler that has process ids of its own', async () => {
      const KEY_DATA = Buffer.from([75, 0, 0, 0, 12]);
      const flip = (bytes, at) => void bytes.writeInt32BE(bytes.readInt32BE(at) ^ 0x40000000, at);
      const url = await proxyTo(db.url, {
        up(bytes) {
          if (bytes.length === 16 && bytes.readInt32BE(4) === 80877102) flip(bytes, 8);
          return bytes;
        },
        down(bytes) {
          if (bytes.includes(KEY_DATA)) flip(bytes, bytes.indexOf(KEY_DATA) + KEY_DATA.length);
          return bytes;
        },
      });
      await db.tables({ slow: 'n int' });
      const factory = await factoryOn(url, RAW);
      const write = factory.update('run', 'insert into slow select 1 from pg_sleep(1)', { timeoutMs: 100 });
      await expectFailure(write, 'TIMEOUT');
      await db.rows('select pg_sleep(1.2)');
      expect(await db.rows('select n from slow')).toEqual([]);
    });
  },
  ['postgresql'],
);

(installed.mysql ? test : test.skip)(
  "behind a balancer, KILL spares another server's statement with the same id",
  async () => {
    const [ours, theirs] = [await startMariadb(), await startMariadb()];
    try {
      const idOf = async (factory) => Number(await factory.selectOne('ask', 'select connection_id()'));
      const nextId = async ({ url }) => (await direct(url, 'select connection_id() as id'))[0].id + 1;
      for (const server of [ours, theirs]) while ((await nextId(server)) < 50);
      const route = [ours, ours, theirs, theirs];
      const factory = await factoryOn(await proxyTo(() => (route.shift() ?? ours).url), RAW);
      const bystander = await factoryOn(theirs.url, RAW);
      expect(await idOf(bystander)).toBe(await idOf(factory));

      const innocent = bystander.selectOne('ask', 'select sleep(1.5)');
      await expectFailure(factory.selectOne('ask', 'select sleep(20)', { timeoutMs: 200 }), 'TIMEOUT');
      expect([await innocent, route]).toEqual(['0', []]);
      const asleep = "select id from information_schema.processlist where state = 'User sleep'";
      await eventually(async () => expect(await direct(ours.url, asleep)).toEqual([]));
    } finally {
      await Promise.all([ours.remove(), theirs.remove()]);
    }
  },
  120_000,
);
