import { expectFailure } from '../support';
import { render } from '../support/rendering';

describe('text substitution', () => {
  test('as=identifier quotes for the database', () => {
    const quoted = (databaseId, name) => render('${name, as=identifier}', { name }, { databaseId })[0];
    expect([quoted('mysql', 'a`b'), quoted('postgresql', 't.a"b'), quoted('sqlite', 'x; --')]).toEqual([
      '`a``b`',
      '"t"."a""b"',
      '"x; --"',
    ]);
    expect(render('${t, as=identifier}', {}, { databaseId: 'sqlite', variables: { t: 'order' } })).toEqual(['"order"']);
  });

  test('allow refuses other values, and does not repeat them', async () => {
    expect(render('$<sort, allow=price|name> ${sort, allow=price|name, as=identifier}', { sort: 'name' })).toEqual([
      'name `name`',
    ]);
    const error = await expectFailure(
      () => render('${sort, allow=price|name}', { sort: 'secret' }),
      'INVALID_PARAMETER',
      'price, name',
    );
    expect(error.message).not.toContain('secret');
  });

  test('substituted text cannot forge a placeholder, and an object has no text', async () => {
    await expectFailure(() => render('${a} #{b}', { a: '\x000\x00' }), 'INVALID_PARAMETER', 'control character');
    await expectFailure(() => render('${a}', { a: {} }), 'INVALID_PARAMETER', 'has no text');
  });
});
