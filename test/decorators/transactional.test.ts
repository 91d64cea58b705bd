import { Transactional } from '../../src/decorators';
import { eachDatabase, expectFailure, factoryOn } from '../support';
import { blogTables } from '../support/blog';
import { Authors, open } from './authors';

eachDatabase('decorated transactions', (db) => {
  beforeEach(() => blogTables(db));

  test('@Transactional joins the transaction around it or starts one, and requiresNew isolates it', async () => {
    const factory = await open(db);
    const authors = factory.getMapper(Authors);
    class Service {
      factory = factory;
      @Transactional()
      async work(fail) {
        if (db.name !== 'sqlite') await authors.create({ name: `first ${fail}` });
        await this.audit(`audit ${fail}`);
        return authors.createBoth(`second ${fail}`, fail ? 'Ann' : 'third');
      }
      @Transactional({ propagation: 'requiresNew' })
      audit(name) {
        return authors.create({ name });
      }
    }
    await expectFailure(new Service().work(true), 'UNIQUE_VIOLATION');
    await expectFailure(authors.createBoth('lost', 'Ann'), 'UNIQUE_VIOLATION');
    expect([await authors.names(), await new Service().work(false)]).toEqual([['Ann', 'Bo', 'Cy', 'audit true'], 2]);
    await expectFailure(
      factory.openSession().getMapper(Authors).createBoth('a', 'b'),
      'INVALID_CALL',
      'from the factory',
    );
  });
});

test('@Transactional never guesses among factories', async () => {
  const [first, second] = await Promise.all(
    [1, 2].map(() => factoryOn('sqlite::memory:', '<update id="make">create table t (n int)</update>')),
  );
  class Service {
    constructor(readonly factory) {}
    @Transactional()
    async fail() {
      await this.factory.update('make');
      throw new Error('rolled back');
    }
    @Transactional({ factory: () => first })
    async named() {
      return 1;
    }
  }
  await expect(new Service(second).fail()).rejects.toThrow('rolled back');
  expect([await second.update('make'), await new Service().named()]).toEqual([0, 1]);
  await expectFailure(new Service().fail(), 'INVALID_CALL', 'Service.fail', 'several factories');
});
