import { join } from 'node:path';
import { createSessionFactory, type FactoryOptions, type Queries, type SessionFactory } from 'tybatis';
import { FruitsMapper, OrdersMapper } from './mappers.generated';

export interface NewOrder {
  customer: string;
  lines: { fruitId: number; quantity: number }[];
}

export class OutOfStock extends Error {}

/** Connects to DATABASE_URL or to SQLite in memory, and makes the shop's tables anew. */
export async function openShop(options?: FactoryOptions): Promise<SessionFactory> {
  const factory = await createSessionFactory({
    url: process.env.DATABASE_URL || 'sqlite::memory:',
    mappers: join(__dirname, '../../mapper'),
    ...options,
  });
  await factory.update('schema.create');
  return factory;
}

/** Call it inside a transaction: when one fruit is out of stock, nothing of the order may stay. */
export async function placeOrder(database: Queries, { customer, lines }: NewOrder): Promise<number> {
  const [fruits, orders] = [database.getMapper(FruitsMapper), database.getMapper(OrdersMapper)];
  for (const { fruitId, quantity } of lines) {
    if ((await fruits.take(fruitId, quantity)) === 0)
      throw new OutOfStock(`There are not ${quantity} of fruit ${fruitId}.`);
  }
  const order = { id: 0, customer };
  await orders.add(order);
  await orders.addLines({ orderId: order.id, lines });
  return order.id;
}
