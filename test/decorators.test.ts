import { BatchInsert, Delete, Insert, Mapper, SelectMany, SelectOne, Transactional, Update } from '../src/decorators';
import { collect, eachDatabase, expectFailure, factoryOn, managerOf } from './support';
import { BLOG, blogTables } from './support/blog';

class Author {
  id = 0;
  name = '';
}

@Mapper('m')
class Authors {
  @SelectOne('select * from author where id = #{id}', { resultType: Author }) byId;
  @SelectMany('select id from post where id < #{high} and id > #{low} order by id', {
    params: ['low', 'high'],
    resultType: 'int',
  })
  between;
  @SelectMany(
    '<script>select name from author <where><if test="kind != null">kind = #{kind}</if></where> order by id</script>',
    { resultType: 'string' },
  )
  search;
  @SelectMany('select id, name from author', { mapKey: 'name' }) byName;
  @SelectMany('select id, name from author order by id', { rowsAsArrays: true, returns: 'cursor' }) pairs;
  @SelectMany('select a.id, a.name, p.title from author a join post p on p.author_id = a.id order by p.id', {
    resultMap: 'withPosts',
    returns: 'page',
  })
  page;
  @SelectOne(
    'select a.id, a.name, p.id as p_id from author a join post p on p.author_id = a.id where a.id = 1 order by p.id',
    {
      results: {
        key: { column: 'id', id: true },
        called: 'name',
        posts: { many: true, columnPrefix: 'p_', results: { id: { id: true } } },
        again: { column: 'id', select: 'name', lazy: true },
      },
    },
  )
  inline;
  @Insert('insert into author (name) values (#{name})', { keyProperty: 'id' }) create;
  @BatchInsert('insert into author (name) values (#{name})', { keyProperty: 'id' }) createAll;
  @Update({ params: ['id', 'name'] }) rename;
  @SelectMany() names;
  @Delete('delete from author where id > #{id}')
  prune() {
    throw new Error('replaced');
  }

  @Transactional()
  async createBoth(first, second) {
    return (await this.create({ name: first })) + (await this.create({ name: second }));
  }
}

eachDatabase('statement decorators', (db) => {
  beforeEach(() => blogTables(db));
  const open = () => db.factory([], { mappers: [managerOf(BLOG), Authors] });

  test('select in every form', async () => {
    const authors = (await open()).getMapper(Authors);
    expect(await authors.byId(1)).toStrictEqual(Object.assign(new Author(), { id: 1, name: 'Ann' }));
    expect([await authors.between(1, 4), await authors.search({}), await authors.search({ kind: 'guest' })]).toEqual([
      [2, 3],
      ['Ann', 'Bo', 'Cy'],
      ['Bo'],
    ]);
    expect([(await authors.byName()).get('Bo').id, (await collect(authors.pairs()))[0]]).toEqual([2, [1, 'Ann']]);
    expect(await authors.page({ page: 2, size: 1 })).toMatchObject({
      total: 2,
      items: [{ name: 'Bo', posts: ['b1', 'b2', 'b3'] }],
    });
    const inline = await authors.inline();
    expect({ ...inline, again: await inline.again }).toEqual({
      key: 1,
      called: 'Ann',
      posts: [{ id: 1 }, { id: 3 }, { id: 5 }],
      again: 'Ann',
    });
  });

  test('write, and mix with the XML of their namespace, also when not listed at start-up', async () => {
    const factory = await db.factory(BLOG);
    const authors = factory.getMapper(Authors);
    const [di, more] = [{ name: 'Di' }, [{ name: 'Ed' }, { name: 'Flo' }]];
    expect([await authors.create(di), await authors.createAll(more), di.id, more[1].id]).toEqual([1, 2, 4, 6]);
    expect([await authors.prune(4), await authors.rename(4, 'Dee'), await authors.names()]).toEqual([
      2,
      1,
      ['Ann', 'Bo', 'Cy', 'Dee'],
    ]);
    expect([await authors.add({ name: 'from XML' }), (await factory.selectOne('m.byId', 4)).name]).toEqual([1, 'Dee']);
  });

  test('a mistake shows at start-up, and names its place', async () => {
    @Mapper('m')
    class Twice {
      @SelectOne('select 1') name;
    }
    @Mapper('n')
    class Misspelt {
      @SelectMany('select 1', { mapkey: 'id' }) all;
    }
    @Mapper('o')
    class Broken {
      @SelectOne('<script>select <if test="a =">1</if></script>') one;
    }
    const start = (type) => db.factory([], { mappers: [managerOf(BLOG), type] });
    await expectFailure(start(Twice), 'DUPLICATE_ID', 'Twice.name', 'test.xml:11:3');
    await expectFailure(start(Misspelt), 'INVALID_OPTION', 'Misspelt.all', 'Did you mean "mapKey"');
    await expectFailure(start(Broken), 'INVALID_EXPRESSION', 'Broken.one:1:');
    await expectFailure(start(Author), 'INVALID_MAPPER', '@Mapper');
  });

  test('@Transactional joins the transaction around it or starts one, and requiresNew isolates it', async () => {
    const factory = await open();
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
