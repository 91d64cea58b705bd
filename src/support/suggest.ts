import { distance } from 'fastest-levenshtein';

const LONGEST_NAME = 300;

const lastPart = (name: string): string => name.slice(name.lastIndexOf('.') + 1);
const sorted = (name: string): string => [...name].sort().join('');

/** The known name that `name` most likely misspells. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestScore = Math.max(1, Math.ceil(lastPart(name).length / 3)) + 0.5;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const whole = distance(wanted, lower);
    const swapped = whole === 2 && sorted(wanted) === sorted(lower);
    const cutShort = wanted.length > 2 && whole <= 4 && lower.startsWith(wanted);
    const score = Math.min(swapped || cutShort ? 1 : whole, distance(lastPart(wanted), lastPart(lower)) + 0.25);
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

/** A sentence to append to a message: the nearest name, or else all names when they are few. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known];
  const best = nearest(name, names);
  if (best !== undefined) return ` Did you mean "${best}"?`;
  return names.length > 0 && names.length <= 16 ? ` Known: ${names.join(', ')}.` : '';
}
