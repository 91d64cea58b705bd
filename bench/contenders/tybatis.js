import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser } from 'fast-xml-parser';
import { createSessionFactory, MapperManager } from '../../dist/index.js';

export default async function (url, variant) {
  const mappers = new MapperManager({ settings: { mapUnderscoreToCamelCase: true } });
  await mappers.load(new URL('../mapper.xml', import.meta.url));
  const factory = await createSessionFactory({
    url,
    mappers,
    pool: variant === 'cached' ? { leakWarningMs: 0 } : undefined,
    cache: variant === 'cached' && { ttlMs: 3_600_000 },
  });
  const session = factory.openSession();
  const parser = new XMLParser({ preserveOrder: true, ignoreAttributes: false });

  return {
    point: (id) => factory.selectOne('bench.point', id),
    flat: (last) => (variant === 'cached' ? session : factory).selectMany('bench.flat', last),
    nested: (last) => factory.selectMany('bench.nested', last),
    insert: (events) => factory.insert('bench.insert', { events }),

    render: (filter) => mappers.render('bench.search', filter).values,
    async startUp(folder) {
      if (variant === 'parse')
        return readdirSync(folder).map((file) => parser.parse(readFileSync(join(folder, file), 'utf8'))).length;
      await (await createSessionFactory({ url, mappers: folder })).close();
      return readdirSync(folder).length;
    },
  };
}
