import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { eachDatabase, expectFailure, factoryOn, gate, SERVER_DATABASES } from '../support';

const XML = '<select id="one" resultType="int">select 1</select><update id="run">${sql}</update>';

eachDatabase('waits', (db) => {
  test.each([
    ['TIMEOUT', () => ({ timeoutMs: 50 })],
    ['ABORTED', () => ({ signal: AbortSignal.timeout(50) })],
  ])('a call that waits behind a savepoint which is waiting for it ends with %s', async (code, limits) => {
    const factory = await db.factory(XML);
    await factory.transaction(async () => {
      const inside = gate();
      const waiting = inside.opened.then(() => factory.selectOne('one', null, limits()));
      const savepoint = () => (inside.open(), expectFailure(waiting, code, 'waited for its turn'));
      await factory.transaction(savepoint, { propagation: 'nested' });
      expect(await factory.selectOne('one')).toBe(1);
    });
  });
});

eachDatabase(
  'a silent server',
  (db) => {
    /** Passes traffic on, except that a connection goes silent when it sends the text that `silenceAt` was given. */
    async function silentRelay() {
      const target = new URL(db.url);
      let silencer;
      const server = createServer((client) => {
        const database = connect(Number(target.port), target.hostname);
        let isSilent = false;
        client.on('data', (bytes) => {
          if (silencer && bytes.includes(silencer)) [isSilent, silencer] = [true, undefined];
          if (!isSilent) database.write(bytes);
        });
        database.pipe(client);
        for (const socket of [client, database])
          socket.on('error', () => {}).on('close', () => (client.destroy(), database.destroy()));
      }).listen(0, '127.0.0.1');
      await once(server.unref(), 'listening');
      const url = Object.assign(new URL(db.url), { host: `127.0.0.1:${server.address().port}` }).href;
      return { url, silenceAt: (text) => (silencer = text) };
    }

    test.each([
      [db.pick({ mysql: 'start transaction', postgresql: 'begin' }), 'TIMEOUT'],
      ['commit', 'COMMIT_UNKNOWN'],
      ['savepoint', 'CONNECTION_LOST'],
    ])('a time limit ends the wait for %s with %s, and the pool goes on', async (command, code) => {
      const { url, silenceAt } = await silentRelay();
      const factory = await factoryOn(url, XML, { pool: { size: 1 } });
      silenceAt(command);
      const work = async () => {
        await factory.selectOne('one', null, { timeoutMs: 500 });
        await factory.transaction(() => {}, { propagation: 'nested' });
      };
      await expectFailure(factory.transaction(work), code);
      expect(await factory.selectOne('one')).toBe(1);
    });

    test('a connection that goes silent while it is being set up does not keep its place in the pool', async () => {
      const { url, silenceAt } = await silentRelay();
      const factory = await factoryOn(url, XML, {
        pool: { size: 1, acquireTimeoutMs: 1000, maxLifetimeMs: 1, setupSql: 'select 42' },
      });
      silenceAt('select 42');
      await factory.selectOne('one').catch(() => {});
      await factory.selectOne('one').catch(() => {});
      expect(await factory.selectOne('one')).toBe(1);
    });
  },
  SERVER_DATABASES,
);
