import { words } from '../../support/words';
import type { Dialect } from '../dialect';
import type { Token } from '../tokens';
import type { Span } from './nodes';
import { Reader } from './reader';

const ROUTINE_KINDS = words('trigger procedure function event');
/** What may stand between CREATE and the kind of routine, apart from a definer. */
const CREATE_MODIFIERS = words('or replace temp temporary aggregate constraint');
const SIMPLE_STATEMENTS = words(`
  select insert update delete replace with values set call return do signal resignal leave iterate open close fetch get
  create alter drop truncate start commit rollback prepare execute`);
/** MySQL's statements that hold other statements, up to an END of their own. */
const BLOCK_OPENERS = words('begin loop repeat if case while for');

/** The statements between the semicolons. Those in the body of a trigger or routine do not count. */
export function splitStatements(tokens: readonly Token[], dialect: Dialect): Span[] {
  const reader = new Reader(tokens, { start: 0, end: tokens.length }, dialect);
  const statements: Span[] = [];
  while (!reader.done) {
    const start = reader.at;
    if (moveToBody(reader)) skipBody(reader);
    skipSimpleStatement(reader);
    if (reader.at > start) statements.push({ start, end: reader.at });
    reader.step();
  }
  return statements;
}

function skipSimpleStatement(reader: Reader): void {
  reader.until(() => reader.sees(';'));
}

/** Moves to the body of a trigger or routine, and says whether the statement may have one. */
function moveToBody(reader: Reader): boolean {
  const isMysql = reader.dialect === 'mysql';
  if (isMysql && BLOCK_OPENERS.has(reader.keyword())) {
    // MariaDB runs a block by itself. A plain BEGIN starts a transaction.
    return !reader.sees('begin') || reader.sees('begin', 'not', 'atomic');
  }
  const kind = takeRoutineKind(reader);
  if (!kind) return false;
  const moveTo = (found: () => boolean): void => void reader.until(() => reader.sees(';') || found());
  if (reader.dialect === 'postgresql') {
    moveTo(() => reader.sees('begin', 'atomic'));
  } else if (!isMysql) {
    moveTo(() => reader.sees('begin') && SIMPLE_STATEMENTS.has(reader.keyword(1)) && reader.keyword(-1) !== 'trigger');
  } else if (kind === 'trigger') {
    moveTo(() => reader.take('for', 'each', 'row'));
    if (reader.take('follows') || reader.take('precedes')) reader.step();
  } else if (kind === 'event') {
    moveTo(() => reader.take('do'));
  } else {
    moveTo(() => reader.take('('));
    moveTo(() => startsStatement(reader));
  }
  return true;
}

function takeRoutineKind(reader: Reader): string | undefined {
  if (!reader.take('create') && !reader.take('alter')) return undefined;
  while (CREATE_MODIFIERS.has(reader.keyword())) reader.step();
  if (reader.take('definer', '=')) {
    reader.step();
    reader.until(() => reader.sees(';') || reader.sees('view') || ROUTINE_KINDS.has(reader.keyword()));
  }
  return ROUTINE_KINDS.has(reader.keyword()) ? reader.keyword() : undefined;
}

function startsStatement(reader: Reader): boolean {
  // In `returns set(…)` and `character set utf8`, it names a type.
  if (reader.sees('set')) return !['returns', 'character', 'char'].includes(reader.keyword(-1));
  return SIMPLE_STATEMENTS.has(reader.keyword()) || BLOCK_OPENERS.has(reader.keyword()) || reader.keyword(1) === ':';
}

/**
 * Moves to the last END of a body. Each round starts where a statement does, since only there is BEGIN, IF or END a
 * keyword: elsewhere they are columns, a function or the end of a CASE expression.
 */
function skipBody(reader: Reader): void {
  let depth = 0;
  while (!reader.done) {
    const keyword = reader.keyword();
    if (reader.keyword(1) === ':') {
      reader.step();
      reader.step();
    } else if (BLOCK_OPENERS.has(keyword)) {
      depth++;
      skipBlockHead(reader);
    } else if (depth === 0) {
      return;
    } else if (keyword === 'end') {
      if (--depth === 0) return;
      skipSimpleStatement(reader);
    } else {
      skipWithinBlock(reader);
    }
  }
}

function skipBlockHead(reader: Reader): void {
  const keyword = reader.keyword();
  reader.step();
  if (keyword === 'begin') {
    if (!reader.take('not', 'atomic')) reader.take('atomic');
  } else if (keyword !== 'loop' && keyword !== 'repeat') {
    skipCondition(reader, keyword === 'if' || keyword === 'case' ? 'then' : 'do');
    reader.step();
  }
}

/** Moves to where the next statement of a block starts. */
function skipWithinBlock(reader: Reader): void {
  if (reader.take(';') || reader.take('else')) return;
  if (reader.take('elseif') || reader.take('when')) {
    skipCondition(reader, 'then');
    reader.step();
  } else if (reader.take('until')) {
    reader.until(() => reader.sees(';') || reader.sees('end', 'repeat'));
  } else if (reader.sees('declare') && reader.keyword(2) === 'handler' && reader.keyword(3) === 'for') {
    reader.until(() => reader.take('for'));
    reader.until(() => reader.sees(';') || startsStatement(reader));
  } else {
    skipSimpleStatement(reader);
  }
}

/** Moves to the keyword that ends a condition, past any CASE expression in it. */
function skipCondition(reader: Reader, ending: string): void {
  let openCases = 0;
  reader.until(() => {
    if (reader.sees('case')) openCases++;
    else if (reader.sees('end') && openCases > 0) openCases--;
    return reader.sees(';') || (openCases === 0 && reader.sees(ending));
  });
}
