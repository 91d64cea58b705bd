import { words } from '../support/words';
import type { FunctionCall } from './calls';
import { isLocalWord } from './effects';
import { placeholdersIn, rangeOf, type TextRange } from './fragments';
import { hasExecutableComment, type InsertBlock, type Outline, type Span } from './outline/nodes';
import type { Syntax } from './syntax';
import { endOfName, isName, nameOf, type Token } from './tokens';

/** One value of an inserted row: the position of a bound value, NULL or DEFAULT, or any other expression. */
export type InsertCell = number | 'default' | 'expression';

export interface InsertRow {
  readonly cells: readonly InsertCell[];
  /** The positions of all of its bound values, also those inside expressions. */
  readonly slots: readonly number[];
}

export interface InsertLayout {
  /** The table as it is written, with its quotes and schema. */
  readonly table: string;
  /** In lower case; `undefined` when the statement lists none. */
  readonly columns: readonly string[] | undefined;
  /** The rows after VALUES, or the one of `insert … set`. None for `insert … select`. */
  readonly rows: readonly InsertRow[];
  /** Every row is inserted or the statement fails: no IGNORE, REPLACE or upsert. */
  readonly plain: boolean;
  /** What it passes to MySQL's `last_insert_id(…)`, which the server then reports in place of a generated key. */
  readonly forcedInsertIds: readonly string[];
  /** Its only row, when nothing in its text but its functions could make a repeat of that store something else. */
  readonly repeatableRow: RepeatableRow | undefined;
}

export interface RepeatableRow {
  readonly range: TextRange;
  /** Where its VALUES starts. */
  readonly keywordAt: number;
  /** The functions that have to be pure for that. */
  readonly calls: readonly (string | undefined)[];
}

const PRIORITIES = words('low_priority high_priority');
/**
 * Without arguments, these give a row of a merged insert what they could have given it alone: a new random id, the
 * current second, or on PostgreSQL the start of the transaction.
 */
const FIT_FOR_ANY_ROW = words(`
  now current_timestamp current_date curdate localtimestamp utc_timestamp utc_date uuid gen_random_uuid
  uuid_generate_v4`);

export function insertLayoutOf(outline: Outline, block: InsertBlock, calls: readonly FunctionCall[]): InsertLayout {
  const { sql, tokens, syntax } = outline;
  const { from, to } = rangeOf(tokens, block.table);
  const lastNameOf = ({ end }: Span): string => nameOf(tokens[end - 1], syntax.dialect)?.toLowerCase() ?? '';
  const plain = block.verb === 'insert' && !block.upsert && block.modifiers.every((word) => PRIORITIES.has(word));
  const forcing = calls.filter(({ name, at }) => name === 'last_insert_id' && tokens[at + 2]?.key !== ')');
  return {
    table: sql.slice(from, to),
    columns: block.columns?.map(lastNameOf),
    rows: block.rows.map(({ span, cells }) => ({
      cells: cells.map((cell) => cellOf(tokens, cell)),
      slots: placeholdersIn(tokens.slice(span.start, span.end)).map(({ slot }) => slot),
    })),
    plain,
    forcedInsertIds: forcing.map(({ at }) => loneColumnIn(outline, at + 1) ?? ''),
    repeatableRow: plain ? repeatableRowOf(outline, block, calls) : undefined,
  };
}

/** The column's name in lower case, if the bracket holds nothing else. */
function loneColumnIn({ tokens }: Outline, open: number): string | undefined {
  const last = endOfName(tokens, open + 1);
  return isName(tokens[last]) && last + 1 === tokens[open].close ? tokens[last].text.toLowerCase() : undefined;
}

function cellOf(tokens: readonly Token[], { start, end }: Span): InsertCell {
  if (end - start !== 1) return 'expression';
  const { kind, key, slot } = tokens[start];
  if (kind === 'placeholder') return slot;
  return key === 'null' || key === 'default' ? 'default' : 'expression';
}

function repeatableRowOf(
  outline: Outline,
  block: InsertBlock,
  calls: readonly FunctionCall[],
): RepeatableRow | undefined {
  const { tokens, nested } = outline;
  if (block.source !== 'values' || block.rows.length !== 1 || nested.size > 0) return undefined;
  const [{ span }] = block.rows;
  if (span.end !== block.span.end || hasExecutableComment(outline)) return undefined;
  if (tokens.slice(span.start, span.end).some(usesConnection)) return undefined;
  return {
    range: rangeOf(tokens, span),
    keywordAt: tokens[span.start - 1].start,
    calls: callsThatMustBePure(tokens, calls),
  };
}

export function usesConnection(token: Token): boolean {
  return token.key === '@' || token.key === 'for' || isLocalWord(token);
}

export function callsThatMustBePure(tokens: readonly Token[], calls: readonly FunctionCall[]): (string | undefined)[] {
  const fitsAnyRow = ({ name, at }: FunctionCall): boolean =>
    FIT_FOR_ANY_ROW.has(name ?? '') && tokens[at + 2]?.key === ')';
  return calls.filter((call) => !fitsAnyRow(call)).map(({ name }) => name);
}

/** Any other function may read the table, or answer once for the whole statement. */
export function arePure(calls: readonly (string | undefined)[], { functions }: Syntax): boolean {
  return calls.every((name) => name !== undefined && functions.kindOf(name) === 'pure');
}
