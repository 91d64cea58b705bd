import { words } from '../../support/words';
import type { Dialect } from '../dialect';
import type { Syntax } from '../syntax';
import { closeOf, type Token, tokenize } from '../tokens';
import { clauseAt } from './clauses';
import type { Block, Outline, Span } from './nodes';
import { readQuery } from './query';
import { Reader } from './reader';
import { splitStatements } from './split';
import { readChange, readInsert } from './writes';

export const QUERY_VERBS = words('select values table');
export const WRITE_VERBS = words('insert replace update delete merge');

/** Reads any text, in time that grows with its length alone. What is not recognised becomes an `other` block. */
export function outlineOf(sql: string, syntax: Syntax): Outline {
  const { dialect } = syntax;
  const tokens = tokenize(sql, syntax);
  const nested = new Map<number, Block>();
  // From the last bracket to the first, so that each knows whether the bracket that it starts with is a query.
  for (let open = tokens.length - 1; open >= 0; open--) {
    if (tokens[open].key !== '(') continue;
    const span = { start: open + 1, end: closeOf(tokens, open) };
    if (holdsBlock(new Reader(tokens, span, dialect), nested)) nested.set(open, readBlock(tokens, span, dialect));
  }
  const statements = splitStatements(tokens, dialect).map((span) => readBlock(tokens, span, dialect));
  return { sql, syntax, tokens, statements, nested };
}

function holdsBlock(reader: Reader, nested: ReadonlyMap<number, Block>): boolean {
  const keyword = reader.keyword();
  if (keyword === '(') {
    const startsWithQuery = nested.has(reader.at);
    reader.step();
    return startsWithQuery && (reader.done || clauseAt(reader) !== undefined);
  }
  // A write can only be in a bracket as the body of a CTE. Elsewhere these are functions or columns.
  if (WRITE_VERBS.has(keyword)) return isCteBody(reader);
  return keyword === 'with' || QUERY_VERBS.has(keyword);
}

function isCteBody(reader: Reader): boolean {
  // In a generated column, `as (replace(…))` calls a function.
  return ['as', 'materialized'].includes(reader.token(-2)?.key ?? '') && reader.keyword(1) !== '(';
}

function readBlock(tokens: readonly Token[], span: Span, dialect: Dialect): Block {
  const reader = new Reader(tokens, span, dialect);
  const cteNames = readCteNames(reader);
  const verb = reader.sees('(') ? 'select' : firstWord(reader);
  return { span, verb, cteNames, ...(readByVerb(reader, verb) ?? { kind: 'other' }) };
}

function firstWord(reader: Reader): string {
  const token = reader.token();
  return token?.kind === 'word' ? token.key : '';
}

function readByVerb(
  reader: Reader,
  verb: string,
): ReturnType<typeof readQuery | typeof readInsert | typeof readChange> {
  if (QUERY_VERBS.has(verb)) return readQuery(reader);
  if (verb === 'insert' || verb === 'replace') return readInsert(reader);
  return verb === 'update' || verb === 'delete' ? readChange(reader) : undefined;
}

/** Moves past a WITH. */
function readCteNames(reader: Reader): number[] {
  const names: number[] = [];
  if (!reader.take('with')) return names;
  reader.take('recursive');
  do {
    names.push(reader.at);
    reader.step();
    reader.until(() => reader.sees('(') && ['as', 'materialized'].includes(reader.token(-1)?.key ?? ''));
    reader.step();
    // SEARCH and CYCLE may follow, with commas of their own.
    reader.until(() => startsNextCte(reader) || startsMainStatement(reader));
  } while (reader.take(','));
  return names;
}

function startsNextCte(reader: Reader): boolean {
  return reader.sees(',') && (reader.keyword(2) === 'as' || reader.keyword(2) === '(');
}

function startsMainStatement(reader: Reader): boolean {
  return reader.sees('(') || QUERY_VERBS.has(reader.keyword()) || WRITE_VERBS.has(reader.keyword());
}
