import { createSessionFactory } from '../../src';
import { eachDatabase, SERVER_DATABASES } from '../support';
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
  },
  SERVER_DATABASES,
);
