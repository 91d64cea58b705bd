import { Readable } from 'node:stream';
import Fastify from 'fastify';
import { TybatisError } from 'tybatis';
import { type NewOrder, openShop, OutOfStock, placeOrder } from '../shop/shop';

const UNAVAILABLE = ['CONNECTION_FAILED', 'CONNECTION_LOST', 'POOL_TIMEOUT', 'POOL_QUEUE_FULL'];

const whole = { type: 'integer', minimum: 1, maximum: 1_000_000 };
const listing = {
  type: 'object',
  properties: {
    page: { ...whole, default: 1 },
    size: { ...whole, maximum: 100, default: 20 },
    name: { type: 'string' },
    sort: { type: 'string', default: 'name' },
  },
};
const line = { type: 'object', required: ['fruitId', 'quantity'], properties: { fruitId: whole, quantity: whole } };
const order = {
  type: 'object',
  required: ['customer', 'lines'],
  properties: { customer: { type: 'string', maxLength: 40 }, lines: { type: 'array', minItems: 1, items: line } },
};

async function main(): Promise<void> {
  const app = Fastify({ logger: { level: process.env.LOG_LEVEL ?? 'info' } });
  const factory = await openShop({ logger: app.log });
  app.addHook('onClose', () => factory.close());

  // Each request that may write is one transaction. Its answer goes out only after the commit.
  app.addHook('onRoute', (route) => {
    const { handler, method } = route;
    if (method === 'GET' || method === 'HEAD') return;
    route.handler = (request, reply) => factory.transaction(() => handler.call(app, request, reply), { retries: 3 });
  });

  app.setErrorHandler((error: Error & { statusCode?: number }, request, reply) => {
    const code = error instanceof TybatisError ? error.code : '';
    const status =
      error instanceof OutOfStock
        ? 409
        : code === 'INVALID_PARAMETER'
          ? 400
          : UNAVAILABLE.includes(code)
            ? 503
            : (error.statusCode ?? 500);
    if (status >= 500) request.log.error(error);
    return reply.status(status).send({ error: code || (status < 500 ? error.message : 'INTERNAL') });
  });

  // The mapper's allow=name|price|stock refuses any other sort, so no query text reaches the SQL.
  app.get<{ Querystring: { page: number; size: number; name?: string; sort: 'name' } }>(
    '/fruits',
    { schema: { querystring: listing } },
    ({ query: { page, size, name, sort } }) => factory.selectPage('fruits.search', { name, sort }, { page, size }),
  );

  app.post<{ Body: NewOrder }>('/orders', { schema: { body: order } }, async (request, reply) => {
    reply.status(201);
    return { id: await placeOrder(factory, request.body) };
  });

  // A slow client slows the cursor, and one that leaves closes it.
  app.get('/orders.ndjson', (_, reply) => {
    async function* lines(): AsyncIterable<string> {
      for await (const each of factory.selectCursor('orders.all')) yield `${JSON.stringify(each)}\n`;
    }
    return reply.type('application/x-ndjson').send(Readable.from(lines()));
  });

  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.close());
  await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
}

void main();
