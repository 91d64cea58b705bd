import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support';

/** `project/docs.test.ts` runs this page and the README as whole projects. */
const WHOLE_PROJECT = 'getting-started.md';
/** It shows how the code works, and has nothing to copy. */
const FOR_CONTRIBUTORS = 'architecture.md';

function samplesOfPage(file) {
  const text = readFileSync(join(ROOT, 'docs', file), 'utf8');
  return [...text.matchAll(/^ *```(\w+)\n([^]*?)^ *```$/gm)].map(({ 1: language, 2: code, index }) => ({
    page: file.replace(/\.md$/, ''),
    place: `docs/${file}:${text.slice(0, index).split('\n').length}`,
    language,
    code,
  }));
}

export const SAMPLES = readdirSync(join(ROOT, 'docs'))
  .filter((file) => file.endsWith('.md') && file !== WHOLE_PROJECT && file !== FOR_CONTRIBUTORS)
  .flatMap(samplesOfPage);

/** The first sample of a page that has this text. */
export function sampleWith(page, text, samples = SAMPLES) {
  const found = samples.find((sample) => sample.page === page && sample.code.includes(text));
  if (!found) throw new Error(`No sample of docs/${page}.md has ${text}`);
  return found;
}

/** The samples in these languages, each with its set-up. `setUps` has those by page, and by a text of the sample. */
export function samplesIn(languages, setUps) {
  const samples = SAMPLES.filter(({ language }) => languages.includes(language));
  const bySample = new Map(
    Object.entries(setUps).flatMap(([page, byText]) =>
      Object.entries(byText).map(([text, setUp]) => [sampleWith(page, text, samples), setUp]),
    ),
  );
  return samples.map((sample) => ({ ...sample, setUp: bySample.get(sample) }));
}

export function replaced(code, replacements = {}) {
  return Object.entries(replacements).reduce((text, [from, to]) => text.replaceAll(from, () => to), code);
}
