import { Column, Entity, ManyToOne } from '../../src/entity';
import { eachDatabase, expectFailure } from '../support';
import { make, Stamped } from './blog-entities';

describe.each(['single', 'joined'])('%s inheritance', (inheritance) => {
  @Entity({ inheritance, ...(inheritance === 'single' && { discriminatorColumn: 'kind' }) })
  class Animal extends Stamped {
    @Column() name;
    @ManyToOne(() => Animal, { fetch: 'eager', cascade: true }) friend;
  }
  @Entity({ discriminatorValue: "it's a\\dog" })
  class Dog extends Animal {
    @Column() size;
  }
  @Entity()
  class Puppy extends Dog {
    @Column() weeks;
  }
  @Entity()
  class Cat extends Animal {
    @Column() size;
  }

  eachDatabase('to several levels', (db) => {
    test('a base repository gives the right subclasses', async () => {
      const child = (columns, parent) => `id int primary key, ${columns}, foreign key (id) references ${parent} (id)`;
      const animal = 'id SERIAL, name varchar(9), friend_id int';
      await db.tables(
        inheritance === 'single'
          ? { animal: `${animal}, kind varchar(20), size int, weeks int` }
          : {
              animal,
              dog: child('size int', 'animal'),
              puppy: child('weeks int', 'dog'),
              cat: child('size int', 'animal'),
            },
      );
      const factory = await db.factory([]);
      const [animals, dogs] = [factory.getRepository(Animal), factory.getRepository(Dog)];
      const all = [
        make(Animal, { name: 'a' }),
        make(Dog, { name: 'd', size: 2 }),
        make(Puppy, { name: 'p', size: 1, weeks: 8 }),
        make(Cat, { name: 'c', size: 3 }),
      ];
      await animals.saveAll(all);
      expect(await animals.selectAll()).toStrictEqual(all.map((each) => Object.assign(each, { friend: null })));
      expect([await dogs.selectAll(), await dogs.selectById(4), await dogs.delete(4)]).toStrictEqual([
        all.slice(1, 3),
        null,
        0,
      ]);
      expect(await animals.save(Object.assign(all[2], { name: 'q', size: 5, weeks: 9 }))).toStrictEqual(all[2]);
      await expectFailure(animals.save(make(Cat, { id: 2 })), 'INVALID_PARAMETER', 'stored Dog');
      expect([await animals.delete(3), (await dogs.selectAll()).length]).toEqual([1, 1]);

      const [tom, rex] = [make(Cat, { name: 'tom' }), make(Dog, { name: 'rex' })];
      [tom.friend, rex.friend] = [rex, tom];
      const saved = await animals.save(tom);
      expect(saved.friend).toBeInstanceOf(Dog);
      expect(saved.friend.friend).toBe(saved);
    });
  });
});
