import { Column, Entity, Id, ManyToMany } from 'tybatis/entity';
import { openShop, placeOrder } from '../shop/shop';

@Entity('tybatis_fruit')
class Fruit {
  @Id() id!: number;
  @Column() name!: string;
  @Column() price!: string;
  @Column({ fetch: 'never' }) stock?: number;
  @ManyToMany(() => Order, { mappedBy: 'fruits' }) orders!: Promise<Order[]>;
}

@Entity('tybatis_order')
class Order {
  @Id() id!: number;
  @Column() customer!: string;
  @ManyToMany(() => Fruit, { fetch: 'eager', joinTable: { name: 'tybatis_order_line' } }) fruits!: Fruit[];
}

async function main(): Promise<void> {
  await using factory = await openShop({ entities: [Fruit, Order] });
  const fruits = factory.getRepository(Fruit);

  const plum = await fruits.save({ name: 'Plum', price: '0.30', stock: 10 });
  plum.price = '0.25';
  // The stock was not loaded, so this leaves it alone.
  await fruits.save(plum);
  await factory.transaction((session) =>
    placeOrder(session, { customer: 'Ann', lines: [{ fruitId: plum.id, quantity: 10 }] }),
  );

  const [order] = await factory.getRepository(Order).selectAll();
  console.dir(order, { depth: null });
  console.log('Both sides are linked:', (await order.fruits[0].orders)[0] === order);
}

void main();
