import { JsonText } from './column';
import { boundAsJson, parseJson, stringifyJson } from './json';

// What a JavaScript array cannot show of the PostgreSQL array that it was read from.

const bounds = new WeakMap<readonly unknown[], { readonly text: string; readonly length: number }>();
const jsonItems = new WeakMap<readonly unknown[], readonly unknown[]>();

/** An array that does not start at 1 is written with its bounds first, as in `[0:1]={7,8}`. */
export function rememberBounds(array: readonly unknown[], written: string): void {
  if (written[0] === '[') bounds.set(array, { text: written.slice(0, written.indexOf('=') + 1), length: array.length });
}

/** `raw` is the array as the driver gave it, in which JSON is still text. */
export function rememberSource(array: readonly unknown[], raw: readonly unknown[], holdsJson: boolean): void {
  const rawBounds = bounds.get(raw);
  if (rawBounds) bounds.set(array, rawBounds);
  if (holdsJson) jsonItems.set(array, raw);
}

export function boundsOf(array: readonly unknown[]): string | undefined {
  const known = bounds.get(array);
  return known?.length === array.length ? known.text : undefined;
}

/** The JSON that an unchanged scalar was read from, where binding it would give other JSON, as for `"12"` or `null`. */
export function sourceOfItem(array: readonly unknown[], at: number): JsonText | undefined {
  const source = jsonItems.get(array)?.[at];
  const item = array[at];
  if (typeof source !== 'string' || (typeof item === 'object' && item !== null)) return undefined;
  if (stringifyJson(parseJson(source)) !== stringifyJson(item ?? null)) return undefined;
  return item == null || boundAsJson(item as string) !== source ? new JsonText(source) : undefined;
}
