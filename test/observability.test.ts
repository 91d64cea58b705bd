import { tracingChannel } from 'node:diagnostics_channel';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import pino from 'pino';
import { enableTracing } from '../src/otel';
import { collect, eachDatabase, expectFailure, inProcess } from './support';
import { BLOG, blogTables } from './support/blog';

const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
provider.register();

eachDatabase('in a service', (db) => {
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

  test('diagnostics_channel gets the start and the end', async () => {
    const events = [];
    const note = (name) => (event) => events.push([name, event.id, event.rows, event.error?.code]);
    const handlers = { start: note('start'), error: note('error'), asyncEnd: note('asyncEnd') };
    const factory = await db.factory(BLOG, { logger: undefined });
    tracingChannel('tybatis:statement').subscribe(handlers);
    await factory.selectMany('names');
    await expectFailure(factory.update('rename', { id: 1, name: 'Bo' }), 'UNIQUE_VIOLATION');
    tracingChannel('tybatis:statement').unsubscribe(handlers);
    expect(events).toEqual([
      ['start', 'm.names', undefined, undefined],
      ['asyncEnd', 'm.names', 3, undefined],
      ['start', 'm.rename', undefined, undefined],
      ['error', 'm.rename', undefined, 'UNIQUE_VIOLATION'],
      ['asyncEnd', 'm.rename', undefined, 'UNIQUE_VIOLATION'],
    ]);
  });

  test('tybatis/otel makes spans under the active one', async () => {
    const factory = await db.factory(BLOG, { logger: undefined });
    exporter.reset();
    const stop = enableTracing();
    await provider.getTracer('test').startActiveSpan('request', async (span) => {
      await Promise.allSettled([factory.selectMany('names'), factory.update('rename', { id: 1, name: 'Bo' })]);
      span.end();
    });
    stop();
    await factory.selectMany('names');
    const spans = Object.fromEntries(exporter.getFinishedSpans().map((span) => [span.name, span]));
    expect(exporter.getFinishedSpans()).toHaveLength(3);
    expect(spans['m.names']).toMatchObject({
      kind: SpanKind.CLIENT,
      parentSpanContext: { spanId: spans.request.spanContext().spanId },
      attributes: {
        'db.system.name': db.name,
        'db.operation.name': 'SELECT',
        'db.query.text': 'select name from author order by id',
        'db.response.returned_rows': 3,
      },
    });
    const status = db.pick({ mysql: '1062', postgresql: '23505', sqlite: 'SQLITE_CONSTRAINT_UNIQUE' });
    expect(spans['m.rename']).toMatchObject({
      status: { code: SpanStatusCode.ERROR },
      attributes: { 'error.type': 'UNIQUE_VIOLATION', 'db.response.status_code': status },
    });
  });

  test.each(['', '<cache/>'])(
    'a tenant plugin reaches every call, and caches keep the tenants apart %s',
    async (cache) => {
      let tenant;
      const tenantFilter = ({ sql, values, placeholder }, next) =>
        sql.includes('/* tenant */')
          ? next({
              sql: sql.replace('/* tenant */', `and author_id = ${placeholder(values.length)}`),
              values: [...values, tenant],
            })
          : next();
      const factory = await db.factory(
        `${cache}<select id="titles" resultType="string">select title from post where id > #{id} /* tenant */ order by id</select>
      <resultMap id="r" type="T"><collection property="titles" column="n" select="titles"/></resultMap><select id="nested" resultMap="r">select 0 as n</select>
      <update id="clear">update post set title = #{title} where id > 0 /* tenant */</update>`,
        { plugins: [tenantFilter] },
      );
      await using session = factory.openSession();
      for (const [id, titles] of [
        [1, ['a1', 'a2', 'a3']],
        [2, ['b1', 'b2', 'b3']],
        [1, ['a1', 'a2', 'a3']],
      ]) {
        tenant = id;
        const page = await session.selectPage('titles', 0, { page: 1, size: 9 });
        expect([
          await session.selectMany('titles', 0),
          (await session.selectOne('nested')).titles,
          await collect(session.selectCursor('titles', 0)),
          page.items,
        ]).toEqual(Array(4).fill(titles));
      }
      expect(factory.statements.some(({ cached }) => cached)).toBe(true);
      expect(await session.batch('clear', ['x', 'y'])).toBe(6);
    },
  );

  test('plugins nest in order, and can change the result', async () => {
    const suffix = (text) => async (_, next) => (await next()).map((name) => name + text);
    expect(await (await db.factory(BLOG, { plugins: [suffix('1'), suffix('2')] })).selectOne('name', 1)).toBe('Ann21');
    await expectFailure(
      (await db.factory(BLOG, { plugins: [async (_, next) => void (await next())] })).selectOne('name', 1),
      'INVALID_CALL',
      'returned nothing',
    );
  });
});
