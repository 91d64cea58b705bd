import { render } from '../support/rendering';

describe('SQL text', () => {
  test.each([
    ['mysql', "'it\\'s' #{a} # #{b}\n 5--#{a}", ["'it\\'s' ? # #{b}\n 5--?", 1, 1]],
    [
      'postgresql',
      "'\\' #{a} $$ it's $$ /* /* */ #{b} */ E'\\'' j #> #{a} ? 'k'",
      ["'\\' ? $$ it's $$ /* /* */ #{b} */ E'\\'' j #> ? ? 'k'", 1, 1],
    ],
    ['sqlite', "like #{a} escape '\\' and #{a}", ["like ? escape '\\' and ?", 1, 1]],
  ])('follows the quoting of %s', (databaseId, sql, expected) =>
    expect(render(sql, { a: 1 }, { databaseId })).toEqual(expected),
  );
});
