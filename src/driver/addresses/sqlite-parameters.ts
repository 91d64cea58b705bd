import { choiceOf, flagOf, numberOf, readers, refusal, withoutEffect } from './values';

export const IN_MEMORY = ':memory:';

/** The names that better-sqlite3 knows. */
export const BETTER_SQLITE_OPTIONS: ReadonlySet<string> = new Set(
  'readonly fileMustExist timeout verbose nativeBinding'.split(' '),
);

const MODES = { ro: { readonly: true }, rw: { fileMustExist: true }, rwc: {}, memory: {} };

export const SQLITE_PARAMETERS = readers({
  mode(parameter, address) {
    const mode = choiceOf(parameter, MODES);
    Object.assign(address.options, mode);
    if (mode === MODES.memory) address.database = IN_MEMORY;
  },
  'immutable readonly query_only'(parameter, { options }) {
    if (flagOf(parameter)) options.readonly = true;
  },
  'busy_timeout timeout'(parameter, { options }) {
    options.timeout = numberOf(parameter);
  },
  'foreign_keys fk'(parameter, { complaints }) {
    if (!flagOf(parameter)) complaints.push(withoutEffect(parameter, 'Foreign keys are always checked.'));
  },
  cache(parameter, { complaints }) {
    if (parameter.value !== 'private') complaints.push(withoutEffect(parameter, 'Factories never share a cache.'));
  },
  // SQLite always has one connection.
  connection_limit() {},
  'key hexkey cipher vfs open_mode'(parameter) {
    throw refusal(parameter, 'better-sqlite3 opens plain files only, as "mode" says: ro, rw, rwc or memory.');
  },
});
