// Compiled both with standard decorators and with experimentalDecorators, and never run.
import type { SessionFactory } from '../../src';
import { Insert, Mapper, SelectMany, SelectOne, Transactional } from '../../src/decorators';
import { Column, Entity, Id, ManyToOne } from '../../src/entity';

@Entity()
class Fruit {
  @Id() id!: number;
  @Column() name = '';
  @ManyToOne(() => Fruit) parent?: Promise<Fruit | null>;
}

@Mapper('fruits')
class Fruits {
  @SelectOne('select') byId!: (id: number) => Promise<Fruit | null>;
  @SelectOne('select') count!: () => Promise<number>;
  @SelectMany('select') all!: () => Promise<Fruit[]>;
  @Insert('insert') add!: (fruit: Fruit) => Promise<number>;
  // @ts-expect-error one object is not a list
  @SelectOne('select') notOne!: () => Promise<Fruit[]>;
  // @ts-expect-error a list is not one object
  @SelectMany('select') notMany!: () => Promise<Fruit>;
  // @ts-expect-error a write gives a count
  @Insert('insert') notCount!: () => Promise<Fruit>;

  @SelectMany('select')
  names(): Promise<string[]> {
    throw new Error('replaced');
  }

  @Transactional({ retries: 1 })
  async work(fruit: Fruit): Promise<number> {
    return this.add(fruit);
  }

  // @ts-expect-error it must be asynchronous
  @Transactional()
  notAsync(): number {
    return 1;
  }
}

export async function calls(factory: SessionFactory): Promise<unknown> {
  const saved: Fruit = await factory.getRepository(Fruit).save({ name: 'pear' });
  // @ts-expect-error a Fruit has no colour
  await factory.getRepository(Fruit).save({ colour: 'green' });
  // @ts-expect-error an id is a number
  return factory.getMapper(Fruits).byId(saved.name);
}
