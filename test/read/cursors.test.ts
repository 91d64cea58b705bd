import { collect, eachDatabase, eventually, expectFailure, inProcess } from '../support';
import { ANN, BLOG, blogTables, BO, CY } from '../support/blog';
import { digits } from '../support/digits';

eachDatabase('cursors', (db) => {
  beforeEach(() => blogTables(db));
  const XML = `${BLOG.replace('resultOrdered', 'fetchSize="2" resultOrdered')}<select id="many" resultType="int" fetchSize="10">select d0.n from ${digits(5)}</select>`;

  test('streams whole parents under resultOrdered', async () => {
    const factory = await db.factory(XML);
    expect(await collect(factory.selectCursor('joined'))).toEqual([ANN, BO, CY]);
    expect(await collect(factory.selectCursor('joined', null, { offset: 1, limit: 1 }))).toEqual([BO]);
    await expectFailure(
      collect((await db.factory(BLOG.replace('resultOrdered="true"', ''))).selectCursor('joined')),
      'INVALID_CALL',
      'resultOrdered',
    );
  });

  test('runs nested selects', async () => {
    const factory = await db.factory(
      `${BLOG}<resultMap id="r" type="P"><association property="by" column="author_id" select="name"/></resultMap><select id="q" resultMap="r" fetchSize="2">select author_id from post order by id</select>`,
    );
    expect((await collect(factory.selectCursor('q'))).map(({ by }) => by).join()).toBe('Ann,Bo,Ann,Bo,Ann,Bo');
  });

  test('frees its connection on break, error and abort', async () => {
    const factory = await db.factory(`${XML}<select id="bad">select nothing from nowhere</select>`, {
      pool: { size: 1 },
    });
    for await (const n of factory.selectCursor('many')) if (n >= 0) break;
    await expectFailure(collect(factory.selectCursor('bad')), 'DATABASE_ERROR', 'm.bad');
    const controller = new AbortController();
    const cursor = factory.selectCursor('many', null, { signal: controller.signal });
    await cursor.next();
    controller.abort();
    await eventually(() => expect(factory.poolStats().inUse).toBe(0));
    await expectFailure(cursor.next(), 'ABORTED');
    expect(await factory.selectOne('name', 1)).toBe('Ann');
  });

  test.each(['session', 'transaction'])('lets its %s go on working', async (kind) => {
    const factory = await db.factory(XML);
    const work = async (session) => {
      for await (const { id, name } of session.selectCursor('joined'))
        await session.update('rename', { id, name: `${name}!` });
      for await (const n of session.selectCursor('many')) if (n >= 0) break;
      await session.insert('add', { name: 'Di' });
    };
    await using session = factory.openSession();
    await (kind === 'session' ? work(session) : factory.transaction(work));
    expect(await db.column('select name from author order by id')).toEqual(['Ann!', 'Bo!', 'Cy!', 'Di']);
  });

  test('does not end quietly when its transaction or session does', async () => {
    const factory = await db.factory(XML);
    const started = async (session) => {
      const cursor = session.selectCursor('many');
      await cursor.next();
      return { cursor };
    };
    await expectFailure((await factory.transaction(started)).cursor.next(), 'TRANSACTION_ENDED');
    const session = factory.openSession();
    const { cursor } = await started(session);
    await session.close();
    expect(factory.poolStats().inUse).toBe(0);
    await expectFailure(cursor.next(), 'CLOSED');
  });

  // Later Nodes let more garbage pile up. On all of them, the heap is too small to keep the rows.
  const limit = process.versions.node.startsWith('20.') ? 150 : 300;
  test(`2 million rows stay under ${limit} MB`, async () => {
    const xml = `<select id="q" resultType="map">select d0.n + t.n as n, 'a row with some text in it' as label, d1.n as other from ${digits(6)}, (select 0 as n union all select 1) t</select>`;
    const body = `let rows = 0;
      for await (const row of factory.selectCursor('q')) if (rows++ === 10) await new Promise((resolve) => setTimeout(resolve, 500));
      return [rows, process.resourceUsage().maxRSS / 1024];`;
    const { result } = await inProcess({ url: db.url }, xml, body, { flags: ['--max-old-space-size=64'] });
    expect(result[0]).toBe(2_000_000);
    expect(result[1]).toBeLessThan(limit);
  }, 120_000);
});
