import pino from 'pino';
import { collect, eachDatabase, inProcess } from '../support';
import { BLOG, blogTables } from '../support/blog';

eachDatabase('logging', (db) => {
  beforeEach(() => blogTables(db));

  test('pino gets each statement, with values only on request', async () => {
    const lines = [];
    const logger = pino({ level: 'debug' }, { write: (line) => lines.push(JSON.parse(line)) });
    await using session = (await db.factory(BLOG, { logger, log: { slowMs: 60_000 } })).openSession();
    await session.update('rename', { id: 1, name: 'secret' });
    await session.selectMany('names');
    await session.selectMany('names');
    await collect(session.selectCursor('names'));
    expect(lines.map(({ level, id, rows, cached }) => [level, id, rows, cached])).toEqual([
      [20, 'm.rename', 1, false],
      [20, 'm.names', 3, false],
      [20, 'm.names', 3, true],
      [20, 'm.names', 3, false],
    ]);
    expect(lines[0]).toMatchObject({ sql: expect.stringContaining('update author'), durationMs: expect.any(Number) });
    expect(JSON.stringify(lines)).not.toContain('secret');

    await (await db.factory(BLOG, { logger, log: { slowMs: 0, values: true } })).selectOne('name', 2);
    expect(lines.at(-1)).toMatchObject({ level: 40, msg: 'slow statement m.name', values: [2] });
  });

  test('DEBUG=tybatis logs with no code, one line for each statement', async () => {
    const run = async (DEBUG) =>
      (await inProcess({ url: db.url }, BLOG, "await factory.selectMany('joined')", { env: { DEBUG } })).stderr;
    expect([await run('express,tybatis'), await run('express')]).toEqual([
      expect.stringMatching(/^tybatis m\.joined .*select a\.id.*rows: 7.*\n$/),
      '',
    ]);
  });
});
