import { eventually } from '../support';
import { caughtUp, PASSWORD, startRedisSentinel } from '../support/redis-servers';
import { asLimitedUser, describeRedis, eachIoredis, inCommon, TAGS, versionsOf } from '../support/redis-stores';
import { relayTo } from '../support/relay';

const URL = `redis://:${PASSWORD}@127.0.0.1`;
const KEY = `tybatis:${TAGS[0]}`;

describeRedis('the Redis store behind Sentinel', () => {
  let group;
  beforeEach(async () => (group = await startRedisSentinel()));
  afterEach(() => group.remove());

  /** Has the store delete its tags on the primary alone. */
  async function loseDeletion(store) {
    await caughtUp(group.replica, group.primary);
    await group.replica.call('config', 'set', 'masterauth', 'cut-off');
    await group.primary.call('client', 'kill', 'type', 'replica');
    await store.invalidate(TAGS);
    expect([await group.primary.call('exists', KEY), await group.replica.call('exists', KEY)]).toEqual([0, 1]);
  }

  eachIoredis('a primary and a replica', (open) => {
    test.each([
      ['with INFO', URL],
      ['without INFO', asLimitedUser(URL)],
    ])('leaves a primary that still answers, and gets no version back from the new one, %s', async (_, url) => {
      const { redisOptions } = group;
      const store = open({ url, redisOptions });
      const old = await store.versions(TAGS);
      await loseDeletion(store);
      await group.failOver();
      expect(inCommon(await open({ url, redisOptions }).versions(TAGS), old)).toEqual([]);
      await eventually(async () => {
        await store.set('where', Buffer.from('here'), undefined);
        expect(await group.replica.call('get', 'tybatis:where')).toBe('here');
      });
      // Had Sentinel demoted it, that would have closed the connection too.
      expect((await group.primary.call('role'))[0]).toBe('master');
      expect(inCommon(await versionsOf(store), old)).toEqual([]);
    });

    test('gets no version back from a primary that was demoted and promoted again', async () => {
      const { primary, replica } = group;
      const store = open({ url: primary.url });
      const old = await store.versions(TAGS);
      await loseDeletion(store);
      await replica.call('replicaof', 'no', 'one');
      await primary.call('replicaof', '127.0.0.1', replica.port);
      await caughtUp(primary, replica);
      await eventually(() => expect(store.versions(TAGS)).rejects.toThrow('is a replica'));
      await primary.call('replicaof', 'no', 'one');
      expect(await primary.call('exists', KEY)).toBe(1);
      expect(inCommon(await open({ url: primary.url }).versions(TAGS), old)).toEqual([]);
    });

    test('says whose password is wrong, and does not wait for a primary that Sentinel does not know', async () => {
      const read = (url, more) => open({ url, redisOptions: { ...group.redisOptions, ...more } }).versions(TAGS);
      await expect(read(URL.replace(PASSWORD, 'wrong'), {})).rejects.toThrow('Redis refused the login');
      await expect(read(URL, { sentinelPassword: 'wrong' })).rejects.toThrow('Sentinel refused the login');
      await expect(read(URL, { name: 'other' })).rejects.toThrow('sentinels are unreachable');
    });

    test('passes over a Sentinel that is silent', async () => {
      const [sentinel] = group.redisOptions.sentinels;
      const silent = Object.assign(await relayTo(`redis://127.0.0.1:${sentinel.port}`), { frozen: true });
      const sentinels = [{ host: '127.0.0.1', port: Number(silent.url.split(':').at(-1)) }, sentinel];
      const store = open({ url: URL, timeoutMs: 2000, redisOptions: { ...group.redisOptions, sentinels } });
      await expect(store.versions(TAGS).finally(silent.close)).resolves.toHaveLength(TAGS.length);
    });

    test('never takes rediss:// for clear text', async () => {
      const store = open({ url: URL.replace('redis:', 'rediss:'), redisOptions: group.redisOptions, timeoutMs: 500 });
      await expect(store.versions(TAGS)).rejects.toThrow();
    });
  });
});
