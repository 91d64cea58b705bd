import { hidesCode } from '../../sql/regions';
import type { SqlText } from '../../sql/sql-text';
import type { NativeConnection } from './native';

const NO_BACKSLASH_ESCAPES = 512;

/** Whether a connection's `sql_mode` has changed so that the server would see other literals than we did. */
export function readsOtherwise({ serverStatus }: NativeConnection, { sql, syntax }: SqlText): boolean {
  const backslashEscapes = (serverStatus & NO_BACKSLASH_ESCAPES) === 0;
  if (backslashEscapes === syntax.backslashEscapes) return false;
  return hidesCode(sql, { ours: syntax, theirs: { ...syntax, backslashEscapes } });
}

export function changedEscaping(): Error {
  return new Error(
    "NO_BACKSLASH_ESCAPES has changed in this connection's sql_mode since the factory started, and this SQL has a backslash before a quote. Bind that text, or set the mode before the factory starts.",
  );
}
