import fc from 'fast-check';
import { TybatisError } from '../../src';

/** Texts made of these pieces, with a few stray characters among them. */
export const soup = (...pieces) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces) },
        { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 2 }) },
      ),
      { maxLength: 12 },
    )
    .map((parts) => parts.join(''));

const parameters = fc.record({
  a: fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    maxDepth: 1,
  }),
  b: fc.jsonValue({ maxDepth: 1 }),
});

/** Expects `work(text, parameter)` to give a result or throw a TybatisError, and to do each at least once. */
export function holds(texts, work) {
  const outcomes = new Set();
  const property = fc.property(texts, parameters, (text, parameter) => {
    try {
      work(text, parameter);
      outcomes.add('result');
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      outcomes.add('error');
    }
  });
  fc.assert(property, { seed: 20_261, numRuns: 3000 });
  expect([...outcomes].sort()).toEqual(['error', 'result']);
}
