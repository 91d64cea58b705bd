import { encode } from 'iconv-lite';
import { eachDatabase, expectFailure, mapper } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { open, parts } from './sources';

eachDatabase('configuration', (db) => {
  beforeEach(() => blogTables(db));

  const lines = (write) =>
    Object.entries({ ...parts(db), pool_size: 2 })
      .map(([name, value]) => `${name} = ${write(value)}`)
      .join('\r\n');
  test.each([
    [
      'db.json',
      () => `\ufeff${JSON.stringify({ ...parts(db), poolSize: 2, mappers: ['mapper'], settings: { maxRows: 2 } })}`,
    ],
    ['db.toml', () => `mappers = "mapper"\n[connection]\n${lines(JSON.stringify)}\n[settings]\nmaxRows = 2`],
    [
      'db.INI',
      () =>
        encode(
          `mappers = mapper\r\n; note\r\n[connection]\r\n${lines(String)}\r\n[settings]\r\nmaxRows = \${NOT_SET:2}`,
          'utf16le',
          { addBOM: true },
        ),
    ],
  ])('%s', async (name, content) => {
    const factory = await open({ [name]: content(), 'mapper/m.xml': mapper(BLOG) });
    expect([await factory.selectOne('name', 1), factory.poolStats().size]).toEqual([
      'Ann',
      db.name === 'sqlite' ? 1 : 2,
    ]);
    await expectFailure(factory.selectMany('names'), 'LIMIT_EXCEEDED');
  });
});
