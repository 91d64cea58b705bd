import { TybatisError } from './errors';
import { describeKind, isObject } from './kinds';
import { suggest } from './suggest';

/** What an option accepts, and how to say so. */
export interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
}

export const anything: Rule = { expected: 'anything', accepts: () => true };
export const flag: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
export const text: Rule = { expected: 'a string', accepts: (value) => typeof value === 'string' };
export const object: Rule = { expected: 'an object', accepts: isObject };
export const list: Rule = { expected: 'an array', accepts: Array.isArray };
export const abortSignal: Rule = {
  expected: "an AbortSignal, such as a controller's .signal",
  accepts: (value) => isObject(value) && typeof value.addEventListener === 'function',
};

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  return {
    expected: `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ''}`,
    accepts: (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  };
}

/** Node's timers fire at once past this. */
export const milliseconds = (least: number): Rule => whole(least, 2 ** 31 - 1);

export function oneOf(...values: readonly string[]): Rule {
  return { expected: `one of ${values.join(', ')}`, accepts: (value) => values.includes(value as string) };
}

/** Refuses unknown names and wrong values, so that a misspelt option never passes for a default. */
export function checkOptions(what: string, options: unknown, rules: Readonly<Record<string, Rule>>): void {
  if (options === undefined) return;
  if (!isObject(options)) {
    throw new TybatisError('INVALID_OPTION', `Each ${what} goes in an object, but this is ${describeKind(options)}.`);
  }
  for (const name of Object.keys(options)) {
    if (!Object.hasOwn(rules, name)) {
      throw new TybatisError('INVALID_OPTION', `Unknown ${what} "${name}".${suggest(name, Object.keys(rules))}`);
    }
    if (options[name] !== undefined && !rules[name].accepts(options[name])) {
      throw new TybatisError('INVALID_OPTION', `The ${what} "${name}" must be ${rules[name].expected}.`);
    }
  }
}

/** Later options win, except where they are `undefined`. */
export function overlay<T extends object>(base: T, ...layers: (Partial<T> | undefined)[]): T {
  const entries = layers.flatMap((layer) => Object.entries(layer ?? {}));
  return { ...base, ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)) };
}
