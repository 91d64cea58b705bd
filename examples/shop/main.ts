import { openShop, placeOrder } from './shop';

async function main(): Promise<void> {
  await using factory = await openShop();

  await factory.transaction(async (session) => {
    await placeOrder(session, {
      customer: 'Ann',
      lines: [
        { fruitId: 1, quantity: 6 },
        { fruitId: 3, quantity: 1 },
      ],
    });
    await placeOrder(session, { customer: 'Bo', lines: [{ fruitId: 2, quantity: 2 }] });
  });

  // The ids, their parameters and their results are typed from the SQL: see mappers.generated.ts.
  console.log('Fruits like "apple":');
  console.table(await factory.selectMany('fruits.search', { name: 'apple', sort: 'price' }));
  console.log('Orders, nested from one join:');
  console.dir(await factory.selectMany('orders.all'), { depth: null });
}

void main();
