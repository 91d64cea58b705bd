import { collect, eventually, factoryOn } from '../support';
import { createNotes, NOTES } from '../support/notes';
import { createDatabase, direct, installed, startMariadb } from '../support/servers';

(installed.mysql ? test : test.skip)('replicas answer plain reads, on real replication', async () => {
  const [primary, replica] = await Promise.all([
    startMariadb('--log-bin=log', '--server-id=1'),
    startMariadb('--server-id=2', '--skip-slave-start'),
  ]);
  try {
    await direct(
      replica.url,
      `change master to master_host = '127.0.0.1', master_port = ${primary.port}, master_user = 'root'`,
      'start slave',
    );
    const { url } = await createDatabase(primary.url);
    await createNotes(url);
    const replicaUrl = url.replace(`:${primary.port}`, `:${replica.port}`);
    await eventually(async () =>
      expect(await direct(replicaUrl, 'select body from note')).toEqual([{ body: 'first' }]),
    );
    const factory = await factoryOn(
      url,
      [
        NOTES,
        `<mapper namespace="cached"><cache/><select id="note" resultType="string">select body from note</select></mapper>`,
      ],
      { replicas: [replicaUrl] },
    );

    // With replication paused, the answer shows which server gave it.
    await direct(replica.url, 'stop slave');
    await using session = factory.openSession();
    expect(await session.selectOne('read')).toBe('first');
    await session.update('write', 'second');
    expect([await factory.selectOne('read'), await collect(factory.selectCursor('read'))]).toEqual([
      'first',
      ['first'],
    ]);
    const fromPrimary = [
      session.selectOne('read'),
      factory.selectOne('locking'),
      factory.transaction(() => factory.selectOne('read')),
      factory.selectOne('cached.note'),
    ];
    expect(await Promise.all(fromPrimary)).toEqual(['second', 'second', 'second', 'second']);

    await replica.stop();
    expect([await factory.selectOne('read'), factory.poolStats().replicas[0].up]).toEqual(['second', false]);
    await replica.start();
    await eventually(async () => expect(await factory.selectOne('read')).toBe('first'));
    await direct(replica.url, 'start slave');
    await eventually(async () => expect(await factory.selectOne('read')).toBe('second'));
    expect(factory.warnings).toEqual([expect.stringContaining('left out until it is back')]);
  } finally {
    await Promise.all([primary.remove(), replica.remove()]);
  }
});
