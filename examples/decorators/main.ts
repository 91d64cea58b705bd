import { BatchInsert, Mapper, SelectMany, SelectOne, Transactional, Update } from 'tybatis/decorators';
import { openShop } from '../shop/shop';

interface Fruit {
  id?: number;
  name: string;
  price: string;
  stock: number;
}

// The namespace is that of mapper/fruits.xml, so XML and decorators share it.
@Mapper('fruits')
class Fruits {
  @SelectOne() byId!: (id: number) => Promise<Fruit | null>;

  @SelectMany('select * from tybatis_fruit where price < #{price} order by price')
  cheaperThan!: (price: number) => Promise<Fruit[]>;

  @BatchInsert('insert into tybatis_fruit (name, price, stock) values (#{name}, #{price}, #{stock})', {
    keyProperty: 'id',
  })
  addAll!: (fruits: Fruit[]) => Promise<number>;

  @Update('update tybatis_fruit set stock = stock + #{change} where id = #{id}', { params: ['id', 'change'] })
  restock!: (id: number, change: number) => Promise<number>;

  @Transactional()
  async swap(from: number, to: number, quantity: number): Promise<void> {
    await this.restock(from, -quantity);
    await this.restock(to, quantity);
  }
}

async function main(): Promise<void> {
  await using factory = await openShop();
  const fruits = factory.getMapper(Fruits);
  await fruits.addAll([
    { name: 'Plum', price: '0.30', stock: 10 },
    { name: 'Fig', price: '0.90', stock: 0 },
  ]);
  await fruits.swap(4, 5, 3);
  console.table(await fruits.cheaperThan(1));
  console.log(await fruits.byId(5));
}

void main();
