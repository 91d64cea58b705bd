import { eachDatabase, expectFailure } from '../support';
import { ANN, BLOG, blogTables } from '../support/blog';

eachDatabase('selects', (db) => {
  beforeEach(() => blogTables(db));

  test('selectMap', async () => {
    const factory = await db.factory(BLOG);
    expect([...(await factory.selectMap('all', null, 'name')).keys()]).toEqual(['Ann', 'Bo', 'Cy']);
    expect(await factory.selectMap('joined', null, { key: 'id', limit: 1 })).toEqual(new Map([[1, ANN]]));
    await expectFailure(factory.selectMap('all', null, 'nme'), 'INVALID_RESULT', 'Did you mean "name"');
  });

  test('maxRows refuses a larger result', async () => {
    const factory = await db.factory(BLOG, { settings: { maxRows: 3 } });
    expect(await factory.selectMany('names')).toHaveLength(3);
    await expectFailure(factory.selectMany('joined'), 'LIMIT_EXCEEDED', 'selectCursor');
  });
});
