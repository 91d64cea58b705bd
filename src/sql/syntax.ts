import { ensure } from '../support/kinds';
import type { Dialect } from './dialect';
import { MYSQL_PURE_FUNCTIONS } from './function-names';
import { BuiltInFunctions } from './functions';

/** How one database reads SQL text: its dialect, and what its server said when it was asked. */
export interface Syntax {
  readonly dialect: Dialect;
  /** `"…"` is a name. On MySQL it is a string, unless `sql_mode` has ANSI_QUOTES. */
  readonly ansiQuotes: boolean;
  /** A backslash in a plain string escapes the next character. */
  readonly backslashEscapes: boolean;
  readonly functions: BuiltInFunctions;
}

const defaults = new Map<Dialect, Syntax>();

/** The syntax of a server that has not been asked, and is taken to have its usual settings. */
export function defaultSyntax(dialect: Dialect): Syntax {
  return ensure(defaults, dialect, () => ({
    dialect,
    ansiQuotes: dialect !== 'mysql',
    backslashEscapes: dialect === 'mysql' || dialect === 'generic',
    functions: new BuiltInFunctions(MYSQL_PURE_FUNCTIONS),
  }));
}
