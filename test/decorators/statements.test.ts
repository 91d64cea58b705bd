import { Mapper, SelectMany, SelectOne } from '../../src/decorators';
import { collect, eachDatabase, expectFailure, managerOf } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { Author, Authors, open } from './authors';

eachDatabase('statement decorators', (db) => {
  beforeEach(() => blogTables(db));

  test('select in every form', async () => {
    const authors = (await open(db)).getMapper(Authors);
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

  test.each([
    [{ title: { many: true } }, '"many" of the result "title" has no effect without'],
    [{ post: { results: { id: { lazy: true } } } }, '"lazy" of the result "id" has no effect without'],
    [{ post: { id: true, results: { id: 'id' } } }, '"id" of the result "post" has no effect with'],
  ])('an option of a result that would do nothing is a trap: %j', async (results, reason) => {
    @Mapper('n')
    class Posts {
      @SelectMany('select id, title from post', { results }) all;
    }
    const factory = await db.factory([], { settings: { strict: true } });
    expect(() => factory.getMapper(Posts)).toThrow(reason);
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
});
