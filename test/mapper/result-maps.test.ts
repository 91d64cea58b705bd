import { eachDatabase, expectFailure } from '../support';
import { selects } from '../support/nested-selects';

eachDatabase('result maps', (db) => {
  test('a mistake in any map shows at start-up', async () => {
    await expectFailure(
      db.factory('<resultMap id="a" type="T" extends="b"/><resultMap id="b" type="T" extends="a"/>'),
      'INVALID_MAPPER',
      'extends itself',
    );
    await expectFailure(db.factory(selects('select="post"')), 'UNKNOWN_REFERENCE', 'Did you mean "posts"');
  });
});
