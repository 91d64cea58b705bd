import { expectFailure } from '../support';
import { render } from '../support/rendering';

describe('parameters', () => {
  test('strictParameters refuses what an object lacks, and not what is null', async () => {
    const options = { settings: { strictParameters: true } };
    expect(render('#{a} #{b.c}', { a: undefined, b: null }, options)).toEqual(['? ?', null, null]);
    await expectFailure(() => render('#{nmae}', { name: 1 }, options), 'INVALID_PARAMETER', 'Did you mean "name"');
    await expectFailure(
      () => render('<if test="a.b != null"/>', { a: {} }, options),
      'INVALID_PARAMETER',
      'no property "b"',
    );
  });

  test('a lone array has three names', () =>
    expectFailure(() => render('#{ids}', [1]), 'INVALID_PARAMETER', 'list, collection, array'));
});
