import { CHANGING_FUNCTIONS, LOCAL_FUNCTIONS } from './function-names';

/**
 * - `pure`: its answer depends on its arguments alone.
 * - `rows`: the same, but it gives a set of rows.
 * - `changing`: it reads the clock or throws dice. Any server can answer, but no cache.
 * - `local`: it stores no rows, but its answer or its effect belongs to this server or connection.
 * - `unknown`: it may do anything.
 */
export type FunctionKind = 'pure' | 'rows' | 'changing' | 'local' | 'unknown';

/** The functions that a database has by itself, by their exact names in lower case. */
export class BuiltInFunctions {
  readonly #kinds = new Map<string, FunctionKind>();
  #version = 0;

  /** `others` store nothing, and may or may not be pure. */
  constructor(pure: Iterable<string>, others: Iterable<string> = [...CHANGING_FUNCTIONS, ...LOCAL_FUNCTIONS]) {
    for (const name of others) this.#kinds.set(name, CHANGING_FUNCTIONS.has(name) ? 'changing' : 'local');
    for (const name of pure) this.#kinds.set(name, 'pure');
  }

  /** Changes when a function does, so that what was worked out from it can be worked out again. */
  get version(): number {
    return this.#version;
  }

  kindOf(name: string): FunctionKind {
    return this.#kinds.get(name) ?? 'unknown';
  }

  markAsGivingRows(name: string): void {
    if (this.kindOf(name) === 'pure') this.#kinds.set(name, 'rows');
  }

  /** The user has a function of this name, so a call may mean theirs. */
  forget(name: string): void {
    if (this.#kinds.delete(name)) this.#version++;
  }
}
