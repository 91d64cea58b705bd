import { tracingChannel } from 'node:diagnostics_channel';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { enableTracing } from '../../src/otel';
import { eachDatabase, expectFailure } from '../support';
import { BLOG, blogTables } from '../support/blog';

const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
provider.register();

eachDatabase('tracing', (db) => {
  beforeEach(() => blogTables(db));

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
});
