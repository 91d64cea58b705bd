import { fileURLToPath } from 'node:url';
import { createSessionFactory } from '../../dist/index.js';

export default async function (url) {
  const factory = await createSessionFactory({ url, mappers: fileURLToPath(new URL('narrow.xml', import.meta.url)) });
  return {
    point: (id) => factory.selectOne('narrow.point', id),
    flat: (last) => factory.selectMany('narrow.flat', last),
    family: (id) => factory.selectOne('narrow.family', id),
    async page(page, size) {
      const { total, items } = await factory.selectPage('narrow.shelves', null, { page, size });
      return { total, items };
    },
    transfer: (from, to) =>
      factory.transaction(async () => {
        await factory.update('narrow.add', { amount: -1, id: from });
        await factory.update('narrow.add', { amount: 2, id: to });
      }),
    addAll: (changes) => factory.batch('narrow.add', changes),
    insertAll: (entries) => factory.batch('narrow.insert', entries),
  };
}
