import { writeTags } from '../cache/tags';
import type { Statement } from '../mapper/model';
import type { Effects } from '../sql/effects';
import type { SqlText } from '../sql/sql-text';

// What a statement's attributes and its SQL together say about caches and replicas.

/** It calls a function that we know nothing of, and its mapper does not vouch for that. */
export function isUnaccounted({ tables, affectData }: Statement, effects: Effects): boolean {
  return effects.opaque && tables === undefined && affectData !== false;
}

export function mayWrite(statement: Statement, { effects, facts }: SqlText): boolean {
  if (statement.affectData === true || isUnaccounted(statement, effects)) return true;
  if (facts.onlySetsState) return statement.flushCache === true;
  return effects.writes || statement.kind !== 'select';
}

export function isPlainRead(statement: Statement, text: SqlText): boolean {
  return text.effects.portable && !mayWrite(statement, text);
}

export function isCacheable(statement: Statement, text: SqlText): boolean {
  const forbidden =
    statement.useCache === false || statement.flushCache === true || statement.statementType === 'CALLABLE';
  return !forbidden && text.effects.repeatable && !mayWrite(statement, text);
}

/** `undefined` when they cannot be told. */
export function tablesOf({ tables }: Statement, { effects }: SqlText): readonly string[] | undefined {
  if (tables) return [...tables, ...(effects.tables ?? [])];
  return effects.opaque ? undefined : effects.tables;
}

export function tagsClearedBy(statement: Statement, text: SqlText): string[] {
  // A procedure in a <select> writes whatever flushCache says there, since false is only that element's default.
  const keepsCaches = statement.flushCache === false && statement.kind !== 'select';
  return keepsCaches ? [] : writeTags(statement.cache?.id, tablesOf(statement, text));
}
