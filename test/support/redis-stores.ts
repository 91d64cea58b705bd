import { redisStore } from '../../src/cache/redis-store';
import { eventually } from '.';
import { installed } from './servers';

/** Tags as a factory names them. In a Cluster of three, they do not all lie on one node. */
export const TAGS = ['any', 'all', 'namespace:m', 'table:author', 'table:post'].map((tag) => `v1:tag:db:${tag}`);

export const describeRedis = installed.redis ? describe : describe.skip;

/** Runs a suite on the newest ioredis, and on the oldest that package.json allows. `open` makes a store. */
export function eachIoredis(title, suite) {
  describe.each(['ioredis', 'ioredis-5'])(`${title}, on %s`, (name) => {
    const stores = [];
    beforeAll(() => {
      // No stand-in: this only chooses which real package answers to the name.
      jest.resetModules();
      jest.doMock('ioredis', () => jest.requireActual(name));
    });
    afterEach(() => Promise.all(stores.splice(0).map((store) => store.close())));
    suite((options) => {
      stores.push(redisStore({ timeoutMs: 5000, ...options }));
      return stores.at(-1);
    });
  });
}

/** The versions of `TAGS`, once the store is back. */
export const versionsOf = (store) => eventually(() => store.versions(TAGS));

export const inCommon = (some, others) => some.filter((version) => others.includes(version));

export const asLimitedUser = (url) => Object.assign(new URL(url), { username: 'limited' }).href;
