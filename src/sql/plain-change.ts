import type { FunctionCall } from './calls';
import { rangeOf } from './fragments';
import { callsThatMustBePure, usesConnection } from './insert';
import { type ChangeBlock, clauseNamed, hasExecutableComment, type Outline } from './outline/nodes';
import { endOfName, isName } from './tokens';

/** An UPDATE or DELETE of one table, with a WHERE, and with no subquery, variable, modifier, LIMIT or RETURNING. */
export interface PlainChange {
  /** The table as it is written, with its quotes and schema. */
  readonly table: string;
  /** The functions that have to be pure for many runs to be one command. */
  readonly calls: readonly (string | undefined)[];
}

export function plainChangeOf(
  outline: Outline,
  block: ChangeBlock,
  calls: readonly FunctionCall[],
): PlainChange | undefined {
  const { sql, tokens, nested } = outline;
  const isUpdate = block.verb === 'update';
  const clauses = block.clauses.map(({ name }) => name).join(' ');
  if (clauses !== (isUpdate ? 'set where' : 'from where') || nested.size > 0) return undefined;
  if (hasExecutableComment(outline) || tokens.some(usesConnection)) return undefined;
  if (!isUpdate && block.target.start < block.target.end) return undefined;

  const { start, end } = isUpdate ? block.target : (clauseNamed(block.clauses, 'from')?.body ?? block.target);
  if (!isName(tokens[start]) || ['ignore', 'low_priority'].includes(tokens[start].keyword)) return undefined;
  const afterName = endOfName(tokens, start) + 1;
  const alias = tokens[afterName]?.keyword === 'as' ? afterName + 1 : afterName;
  if (end > alias + 1) return undefined;
  const { from, to } = rangeOf(tokens, { start, end: afterName });
  return { table: sql.slice(from, to), calls: callsThatMustBePure(tokens, calls) };
}
