import { eachDatabase, sleep } from '../support';
import { blogTables } from '../support/blog';
import { hit, openBlog } from '../support/caches';

eachDatabase("the connection's cache", (db) => {
  beforeEach(() => blogTables(db));

  test('gives fresh objects, dates and bytes', async () => {
    await db.tables({ thing: 'moment DATETIME, bytes BYTES, doc json' });
    const { factory, session } = await openBlog(
      db,
      '<insert id="put">insert into thing values (#{moment}, #{bytes}, #{doc, javaType=json})</insert><select id="q">select * from thing</select>',
    );
    const thing = { moment: new Date(0), bytes: Buffer.from([1]), doc: { a: [1] } };
    await session.insert('put', thing);
    for (const cached of [false, true, true]) {
      const found = await session.selectOne('q');
      expect([found, factory.statements.at(-1).cached]).toEqual([thing, cached]);
      found.moment.setTime(5);
      found.bytes.fill(9);
      found.doc.a.pop();
    }
  });

  test('keys by typed values, and belongs to one session', async () => {
    const { factory, session } = await openBlog(
      db,
      '<select id="q">select count(*) from author where #{a} is null or #{b} is null</select>',
    );
    const pairs = [
      [1, 1],
      ['1', 1],
      [1n, 1],
      [true, 1],
      [null, 1],
      ['null', 1],
      [new Date(1), 1],
      [Buffer.from('1'), 1],
      ['a', 'bc'],
      ['ab', 'c'],
    ];
    for (const cached of [false, true])
      for (const [a, b] of pairs) expect(await hit(factory, session.selectOne('q', { a, b }))).toBe(cached);
    expect([
      await hit(factory, factory.openSession().selectOne('q', { a: 1, b: 1 })),
      await hit(factory, factory.selectOne('q', { a: 1, b: 1 })),
    ]).toEqual([false, false]);
  });

  test.each([
    ['a write', ({ session }) => session.insert('add', { name: 'x' })],
    ['a commit', ({ session }) => session.commit()],
    ['clearCache', ({ session }) => session.clearCache()],
    ['flushCache', ({ session }) => session.selectOne('flush')],
    ['a write elsewhere in the factory', ({ factory }) => factory.insert('add', { name: 'x' })],
    [
      'a transaction elsewhere in the factory',
      ({ factory }) => factory.transaction(() => factory.insert('add', { name: 'x' })),
    ],
    ['time', () => sleep(450)],
  ])('is emptied by %s', async (_, empty) => {
    const opened = await openBlog(db, '<select id="flush" flushCache="true">select 1</select>', {
      cache: { ttlMs: 400 },
    });
    const read = () => hit(opened.factory, opened.session.selectOne('name', 1));
    expect([await read(), await read()]).toEqual([false, true]);
    await empty(opened);
    expect(await read()).toBe(false);
  });

  test('forgets what was rolled back', async () => {
    const { factory } = await openBlog(db);
    await using session = factory.openSession({ autoCommit: false });
    await session.update('rename', { id: 1, name: 'x' });
    await session.selectOne('name', 1);
    await session.rollback();
    expect(await session.selectOne('name', 1)).toBe('Ann');
  });

  test('drops the least recently used past its byte limit', async () => {
    const { factory, session } = await openBlog(db, '<select id="q" resultType="string">select #{text}</select>', {
      cache: { maxBytes: 10_000 },
    });
    const hits = [];
    for (const text of ['a', 'b', 'a', 'c', 'a', 'b', 'too large', 'too large'])
      hits.push(await hit(factory, session.selectOne('q', text.repeat(1000))));
    expect(hits).toEqual([false, false, true, false, true, false, false, false]);
  });
});
