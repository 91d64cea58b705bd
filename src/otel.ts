import './support/esm-bundle';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type * as Otel from '@opentelemetry/api';
import { STATEMENT_CHANNEL, type StatementEvent } from './engine/observer';
import { TybatisError } from './support/errors';
import { missingPeer } from './support/optional';

/** The options of `enableTracing`. */
export interface TracingOptions {
  /**
   * The OpenTelemetry provider that makes the spans.
   * @defaultValue The global provider.
   */
  tracerProvider?: Otel.TracerProvider;
}

function loadApi(): typeof Otel {
  try {
    return require('@opentelemetry/api') as typeof Otel;
  } catch (error) {
    throw missingPeer('@opentelemetry/api', 'tybatis/otel', error);
  }
}

/**
 * Makes an OpenTelemetry span of every statement of every factory. Gives a function that stops the tracing.
 *
 * @throws `DRIVER_MISSING` if the `@opentelemetry/api` package is not installed.
 * @example
 * ```ts
 * const stopTracing = enableTracing();
 * await factory.selectOne('fruits.byId', 1); // a span named fruits.byId
 * stopTracing();
 * ```
 */
export function enableTracing({ tracerProvider }: TracingOptions = {}): () => void {
  const { trace, SpanKind, SpanStatusCode } = loadApi();
  const tracer = (tracerProvider ?? trace).getTracer('tybatis');
  const spans = new WeakMap<StatementEvent, Otel.Span>();

  function start(event: StatementEvent): void {
    const attributes = {
      'db.system.name': event.system,
      'db.namespace': event.database,
      'db.operation.name': event.operation,
      'db.query.summary': event.id,
      'db.query.text': event.sql,
      'server.address': event.host,
      'server.port': event.port,
    };
    const span = tracer.startSpan(event.id, { kind: SpanKind.CLIENT, attributes });
    event.values?.forEach((value, index) => span.setAttribute(`db.query.parameter.${index}`, String(value)));
    spans.set(event, span);
  }

  function end(event: StatementEvent): void {
    const { error, rows, cache, operation } = event;
    const span = spans.get(event);
    if (error) {
      const { errno, code } = Object((error as Error).cause) as { errno?: number; code?: string };
      const status = event.system === 'mysql' ? errno : code;
      span?.setAttributes({
        'error.type': error instanceof TybatisError ? error.code : '_OTHER',
        'db.response.status_code': status === undefined ? undefined : String(status),
      });
      span?.setStatus({ code: SpanStatusCode.ERROR, message: (error as Error).message.split('\n')[0] });
    } else
      span?.setAttributes({
        [operation === 'SELECT' ? 'db.response.returned_rows' : 'tybatis.rows']: rows,
        'tybatis.cache': cache,
      });
    span?.end();
  }

  const listeners = Object.entries({ start, asyncEnd: end }).map(
    ([name, listener]) => [`tracing:${STATEMENT_CHANNEL}:${name}`, listener as (message: unknown) => void] as const,
  );
  for (const [name, listener] of listeners) subscribe(name, listener);
  return () => listeners.forEach(([name, listener]) => unsubscribe(name, listener));
}
