import fc from 'fast-check';

/** `TEST_RUNS=100 npx jest differential` runs a hundred times as many cases, and `TEST_SEED` other ones. */
export const RUNS = Number(process.env.TEST_RUNS ?? 1);
export const SEED = Number(process.env.TEST_SEED ?? 20_261);
export const GENERATED_TIMEOUT_MS = 60_000 * RUNS;

/** So many results of `make`, which is given seeded ways to choose. */
export function generateCases(count, make) {
  return fc.sample(fc.noBias(fc.gen()), { seed: SEED, numRuns: count * RUNS }).map((generate) => {
    const between = (min, max) => generate(fc.integer, { min, max });
    const pick = (...choices) => choices[between(0, choices.length - 1)];
    const maybe = (text, oneIn = 2) => (between(1, oneIn) === 1 ? text : '');
    const listOf = (min, max, item) => Array.from({ length: between(min, max) }, (_, at) => item(at));
    return make({ between, pick, maybe, listOf });
  });
}

export const cdata = (sql) => `<![CDATA[${sql}]]>`;

/** A name in the quotes of a database, in one of the ways that it takes. */
export function quoted(db, { pick }, name) {
  if (db.name === 'mysql') return `\`${name}\``;
  return db.name === 'postgresql' ? `"${name}"` : pick(`"${name}"`, `[${name}]`, `\`${name}\``);
}
